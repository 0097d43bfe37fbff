package cg

import (
	"cmp"
	"math"

	"github.com/nlcg/nlcg/internal/validate"
)

// The rules in this file bring in the secant condition, or the values of f.

// DaiLiao is the rule of Dai and Liao (2001):
//
//	β = (gᵀy − tα·gᵀd) / dᵀy
//
// Dai and Liao (2001), "New conjugacy conditions and related nonlinear conjugate
// gradient methods", Applied Mathematics and Optimization 43, 87–101.
type DaiLiao struct {
	T float64 // t; 0 means 0.1
}

// Validate reports a parameter that is out of range.
func (r DaiLiao) Validate() error { return validate.NonNegative("T", r.T) }

// Coefficients implements [Direction].
func (r DaiLiao) Coefficients(s *State) Coefficients {
	return conjugate((s.GradDotY - cmp.Or(r.T, 0.1)*s.Step*s.Slope) / s.DirDotY)
}

// DaiLiaoPlus is the form of [DaiLiao] that Dai and Liao (2001) prove to converge:
//
//	β = max(0, gᵀy / dᵀy) − tα·gᵀd / dᵀy
//
// Dai and Liao (2001), "New conjugacy conditions and related nonlinear conjugate
// gradient methods", Applied Mathematics and Optimization 43, 87–101.
type DaiLiaoPlus struct {
	T float64 // t; 0 means 0.1
}

// Validate reports a parameter that is out of range.
func (r DaiLiaoPlus) Validate() error { return DaiLiao(r).Validate() }

// Coefficients implements [Direction].
func (r DaiLiaoPlus) Coefficients(s *State) Coefficients {
	return conjugate(max(0, s.GradDotY/s.DirDotY) - cmp.Or(r.T, 0.1)*s.Step*s.Slope/s.DirDotY)
}

// AyO is [DaiYuan] with a term like that of [DaiLiao]:
//
//	β = ‖g‖² / dᵀy + tα·gᵀd / pᵀd
//
// It gives descent directions under any Wolfe search.
//
// The title, authors and year of the paper that proposes it are not known.
type AyO struct {
	T float64 // t; 0 means 0.1
}

// Validate reports a parameter that is out of range.
func (r AyO) Validate() error { return validate.NonNegative("T", r.T) }

// Coefficients implements [Direction].
func (r AyO) Coefficients(s *State) Coefficients {
	return conjugate(DaiYuan{}.Coefficients(s).Beta + cmp.Or(r.T, 0.1)*s.Step*s.Slope/s.PrevSlope)
}

// MDY is the modified Dai–Yuan rule of Iiduka and Narushima (2012):
//
//	β = ‖g‖² / τ,  τ = 2(PrevF − F)/α
//
// Iiduka and Narushima (2012), "Conjugate gradient methods using value of objective
// function for unconstrained optimization", Optimization Letters 6, 941–955.
type MDY struct{}

// Coefficients implements [Direction].
func (MDY) Coefficients(s *State) Coefficients {
	return conjugate(s.GradSq / (2 * (s.PrevF - s.F) / s.Step))
}

// YabeTakano is the rule YT+ of Yabe and Takano (2004):
//
//	β = max(0, gᵀz / dᵀz) − tα·gᵀd / dᵀz
//	z = (1 + ρv/(α·dᵀy))y,  v = 6(PrevF − F) + 3α(gᵀd + pᵀd)
//
// Yabe and Takano (2004), "Global convergence properties of nonlinear conjugate
// gradient methods with modified secant condition", Computational Optimization and
// Applications 28, 203–225.
type YabeTakano struct {
	T   float64 // t; 0 means 0.1
	Rho float64 // ρ; 0 means 1
}

// Validate reports a parameter that is out of range.
func (r YabeTakano) Validate() error {
	return cmp.Or(validate.NonNegative("T", r.T), validate.NonNegative("Rho", r.Rho))
}

// Coefficients implements [Direction].
func (r YabeTakano) Coefficients(s *State) Coefficients {
	v := 6*(s.PrevF-s.F) + 3*s.Step*(s.Slope+s.PrevSlope)
	dirDotZ := s.DirDotY + cmp.Or(r.Rho, 1)*v/s.Step
	// As z is a multiple of y, gᵀz/dᵀz = gᵀy/dᵀy.
	return conjugate(max(0, s.GradDotY/s.DirDotY) - cmp.Or(r.T, 0.1)*s.Step*s.Slope/dirDotZ)
}

// memoryless returns gᵀy/dᵀy − t‖y‖²·gᵀd/(dᵀy)², in ratios that cannot overflow.
func memoryless(s *State, t float64) float64 {
	return s.GradDotY/s.DirDotY - t*(s.YSq/s.DirDotY)*(s.Slope/s.DirDotY)
}

// HagerZhang is the rule of Hager and Zhang (2005):
//
//	β = max(gᵀy/dᵀy − 2‖y‖²·gᵀd/(dᵀy)², −1/(‖d‖·min(0.01, ‖p‖)))
//
// The new slope is at most −⅞‖g‖² whenever dᵀy ≠ 0.
//
// Hager and Zhang (2005), "A new conjugate gradient method with guaranteed descent and
// an efficient line search", SIAM Journal on Optimization 16, 170–192.
type HagerZhang struct{}

// Coefficients implements [Direction].
func (HagerZhang) Coefficients(s *State) Coefficients {
	beta := memoryless(s, 2)
	if beta < 0 {
		beta = max(beta, -1/(math.Sqrt(s.DirSq)*min(0.01, math.Sqrt(s.PrevGradSq))))
	}
	return conjugate(beta)
}

// HagerZhang6 is the rule of CG_DESCENT 6 without memory (Hager and Zhang 2013):
//
//	β = max(gᵀy/dᵀy − ‖y‖²·gᵀd/(dᵀy)², 0.4pᵀd/‖d‖²)
//
// The new slope is at most −¾‖g‖² whenever dᵀy ≠ 0.
//
// Hager and Zhang (2013), "The limited memory conjugate gradient method", SIAM Journal
// on Optimization 23, 2150–2168.
type HagerZhang6 struct{}

// Coefficients implements [Direction].
func (HagerZhang6) Coefficients(s *State) Coefficients {
	return conjugate(max(memoryless(s, 1), 0.4*s.PrevSlope/s.DirSq))
}

// DaiKou is the rule of Dai and Kou (2013):
//
//	β = max(gᵀy/dᵀy − ‖y‖²·gᵀd/(dᵀy)², ½gᵀd/‖d‖²)
//
// The new slope is at most −½‖g‖² whenever dᵀy ≠ 0. It restarts as
// Restart.Adaptive does; any other [Settings.Restart] replaces that.
//
// Dai and Kou (2013), "A nonlinear conjugate gradient algorithm with an optimal
// property and an improved Wolfe line search", SIAM Journal on Optimization 23,
// 296–320.
type DaiKou struct{}

// Coefficients implements [Direction].
func (DaiKou) Coefficients(s *State) Coefficients {
	return conjugate(max(memoryless(s, 1), 0.5*s.Slope/s.DirSq))
}

func (DaiKou) publishedRestart() Restart { return Restart{Adaptive: true} }
