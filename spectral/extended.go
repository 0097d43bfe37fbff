package spectral

import (
	"cmp"

	"github.com/nlcg/nlcg/cg"
	"github.com/nlcg/nlcg/internal/validate"
)

// Extended is the extended spectral method (2014), whose SFR, SDY and SCD take
// the β of [cg.FletcherReeves], [cg.DaiYuan] and [cg.ConjugateDescent]:
//
//	θ = ξ + βτ / ‖g‖²,  τ = max(2(PrevF − F)/α, gᵀd, 0)
//
// This θ follows from the paper's equation (33). The τ of its experiments could
// not be recovered: this is that of [cg.MDY], raised so that the new slope is at
// most −ξ‖g‖² whenever β ≥ 0.
//
// The extended spectral paper: International Journal of Enhanced Research in Science
// Technology & Engineering 3(4), 2014, 179–186.
type Extended struct {
	Rule cg.Direction // gives β; nil means cg.FletcherReeves
	Xi   float64      // ξ; 0 means 0.5
}

// Coefficients implements [cg.Direction].
func (r Extended) Coefficients(s *cg.State) cg.Coefficients {
	return r.withTau(s, max(2*(s.PrevF-s.F)/s.Step, s.Slope, 0))
}

// Validate reports a parameter that is out of range.
func (r Extended) Validate() error {
	return cmp.Or(validate.Part("Rule", r.Rule), validate.NonNegative("Xi", r.Xi))
}

func (r Extended) withTau(s *cg.State, tau float64) cg.Coefficients {
	rule := r.Rule
	if rule == nil {
		rule = cg.FletcherReeves{}
	}
	beta := rule.Coefficients(s).Beta
	return cg.Coefficients{Theta: cmp.Or(r.Xi, 0.5) + beta*(tau/s.GradSq), Beta: beta}
}

// ZhangWang is the method of Zhang and Wang, which is [Extended] with τ = dᵀy.
//
// As given in the paper that [Extended] cites.
type ZhangWang struct {
	Rule cg.Direction // gives β; nil means cg.FletcherReeves
	Xi   float64      // ξ; 0 means 0.5
}

// Coefficients implements [cg.Direction].
func (r ZhangWang) Coefficients(s *cg.State) cg.Coefficients {
	return Extended(r).withTau(s, s.DirDotY)
}

// Validate reports a parameter that is out of range.
func (r ZhangWang) Validate() error { return Extended(r).Validate() }
