package cg

import (
	"cmp"

	"github.com/nlcg/nlcg/internal/validate"
	"github.com/nlcg/nlcg/linesearch"
)

// The rules in this file update a multiple of the identity by the last step alone.

// spectralScale returns the short or the long step of Barzilai and Borwein.
func spectralScale(s *State, long bool) float64 {
	if long {
		return s.Step * (s.DirSq / s.DirDotY)
	}
	return s.Step * (s.DirDotY / s.YSq)
}

// BarzilaiBorwein is the gradient method of Barzilai and Borwein (1988):
//
//	θ = τ,  β = 0,  τ = α·dᵀy / ‖y‖², or with Long α‖d‖² / dᵀy
//
// Its steps are meant to be taken as they come. So unless the settings say otherwise,
// it tries α = 1 first, under [linesearch.Nonmonotone].
//
// Barzilai and Borwein (1988), "Two-point step size gradient methods", IMA Journal of
// Numerical Analysis 8, 141–148.
type BarzilaiBorwein struct{ Long bool }

// Coefficients implements [Direction].
func (r BarzilaiBorwein) Coefficients(s *State) Coefficients {
	return Coefficients{Theta: spectralScale(s, r.Long)}
}

func (BarzilaiBorwein) publishedStep() StepGuess { return UnitStep }

func (BarzilaiBorwein) publishedSearch() linesearch.LineSearch { return linesearch.Nonmonotone{} }

// PerryShanno is the memoryless BFGS method of Perry and Shanno, with
// the τ of [BarzilaiBorwein]:
//
//	θ = τ,  β = τ(gᵀy/dᵀy − ‖y‖²·gᵀd/(dᵀy)²) − α·gᵀd/dᵀy,  γ = τ·gᵀd/dᵀy
//
// It tries α = 1 first, and gives descent directions under any Wolfe search.
//
// Shanno (1978), "Conjugate gradient methods with inexact searches", Mathematics of
// Operations Research 3, 244–256.
type PerryShanno struct{ Long bool }

// Coefficients implements [Direction].
func (r PerryShanno) Coefficients(s *State) Coefficients {
	tau, share := spectralScale(s, r.Long), s.Slope/s.DirDotY
	return Coefficients{tau, tau*memoryless(s, 1) - s.Step*share, tau * share}
}

func (PerryShanno) publishedStep() StepGuess { return UnitStep }

// MemorylessDFP is [PerryShanno] with the update of Davidon, Fletcher and Powell:
//
//	θ = τ,  β = −α·gᵀd / dᵀy,  γ = τ·gᵀy / ‖y‖²
type MemorylessDFP struct{ Long bool }

// Coefficients implements [Direction].
func (r MemorylessDFP) Coefficients(s *State) Coefficients {
	tau := spectralScale(s, r.Long)
	return Coefficients{tau, -s.Step * (s.Slope / s.DirDotY), tau * (s.GradDotY / s.YSq)}
}

func (MemorylessDFP) publishedStep() StepGuess { return UnitStep }

// KouDai is the rule of Kou and Dai (2015):
//
//	β = gᵀy/dᵀy − ‖y‖²·gᵀd/(dᵀy)² − gᵀd/‖d‖²,  γ = ξ·gᵀd/dᵀy
//
// but β = 0.1gᵀd/‖d‖² and γ = 0 if β would be no greater. The new slope is at most
// −(1 − (1+ξ)²/4)‖g‖² whenever dᵀy ≠ 0.
//
// Kou and Dai (2015), "A modified self-scaling memoryless
// Broyden–Fletcher–Goldfarb–Shanno method for unconstrained optimization", Journal of
// Optimization Theory and Applications 165, 209–224.
type KouDai struct {
	Xi float64 // ξ, at most 1; 0 means 0.5
}

// Validate reports a parameter that is out of range.
func (r KouDai) Validate() error { return validate.Range("Xi", r.Xi, 0, 1) }

// Coefficients implements [Direction].
func (r KouDai) Coefficients(s *State) Coefficients {
	along := s.Slope / s.DirSq
	beta := memoryless(s, 1) - along
	if beta <= 0.1*along {
		return conjugate(0.1 * along)
	}
	return Coefficients{1, beta, cmp.Or(r.Xi, 0.5) * (s.Slope / s.DirDotY)}
}

// ThreeCG is the three-term rule THREECG of Andrei (2013a):
//
//	β = gᵀy/dᵀy − ‖y‖²·gᵀd/(dᵀy)² − α·gᵀd/dᵀy,  γ = −gᵀd/dᵀy
//
// The new slope is at most −‖g‖² under any Wolfe search. His acceleration of the
// step is not included.
//
// Andrei (2013a), "A simple three-term conjugate gradient algorithm for unconstrained
// optimization", Journal of Computational and Applied Mathematics 241, 19–29.
type ThreeCG struct{}

// Coefficients implements [Direction].
func (ThreeCG) Coefficients(s *State) Coefficients { return andrei(s, 1) }

// TTCG is the rule of Andrei (2013b): [ThreeCG] with 2‖y‖² in place of ‖y‖².
//
// Andrei (2013b), "On three-term conjugate gradient algorithms for unconstrained
// optimization", Applied Mathematics and Computation 219, 6316–6327.
type TTCG struct{}

// Coefficients implements [Direction].
func (TTCG) Coefficients(s *State) Coefficients { return andrei(s, 2) }

func andrei(s *State, t float64) Coefficients {
	share := s.Slope / s.DirDotY
	return Coefficients{1, memoryless(s, t) - s.Step*share, -share}
}
