package hybrid

import (
	"cmp"

	"github.com/nlcg/nlcg/cg"
	"github.com/nlcg/nlcg/internal/validate"
)

// HMMSIS is the rule of Malik et al. (2020b):
//
//	β = max(0, min(PRP, μ·MMSIS))
//
// The paper prints max(0, μ·min(PRP, MMSIS)), but only the form above gives its
// table of results.
//
// Malik, Mamat, Abas, Sulaiman and Sukono (2020b), "Performance analysis of new
// spectral and hybrid conjugate gradient methods for solving unconstrained
// optimization problems", IAENG.
type HMMSIS struct {
	Mu        float64 // μ; 0 means 6
	AsPrinted bool    // use the printed formula
}

// Coefficients implements [cg.Direction].
func (r HMMSIS) Coefficients(s *cg.State) cg.Coefficients {
	mu, first := cmp.Or(r.Mu, 6), beta(s, prp)
	if r.AsPrinted {
		first *= mu
	}
	return conjugate(max(0, min(first, mu*beta(s, cg.MMSIS{}))))
}

// Validate reports a parameter that is out of range.
func (r HMMSIS) Validate() error { return validate.NonNegative("Mu", r.Mu) }
