package cg

import (
	"cmp"
	"math"

	"github.com/nlcg/nlcg/internal/validate"
)

// The rules in this file replace gᵀp by its value with p scaled to g's length.

// scaledOverlap returns r·gᵀp, where r = ‖g‖/‖p‖.
func scaledOverlap(s *State) float64 { return math.Sqrt(s.GradSq/s.PrevGradSq) * s.GradDotPrev }

// nprpNumerator returns ‖g‖² − r|gᵀp|.
func nprpNumerator(s *State) float64 { return s.GradSq - math.Abs(scaledOverlap(s)) }

// mmsisNumerator returns max(0, ‖g‖² − (r+1)|gᵀp|).
func mmsisNumerator(s *State) float64 { return max(0, nprpNumerator(s)-math.Abs(s.GradDotPrev)) }

// WeiYaoLiu is the rule of Wei, Yao and Liu (2006):
//
//	β = (‖g‖² − r·gᵀp) / ‖p‖²,  r = ‖g‖/‖p‖
//
// Wei, Yao and Liu (2006), "The convergence properties of some new conjugate gradient
// methods", Applied Mathematics and Computation 183, 1341–1350.
type WeiYaoLiu struct{}

// Coefficients implements [Direction].
func (WeiYaoLiu) Coefficients(s *State) Coefficients {
	return conjugate((s.GradSq - scaledOverlap(s)) / s.PrevGradSq)
}

// YaoWeiHuang is the rule of Yao, Wei and Huang (2007):
//
//	β = (‖g‖² − r·gᵀp) / dᵀy,  r = ‖g‖/‖p‖
//
// Yao, Wei and Huang (2007), "A note about WYL's conjugate gradient method and its
// applications", Applied Mathematics and Computation 191, 381–388.
type YaoWeiHuang struct{}

// Coefficients implements [Direction].
func (YaoWeiHuang) Coefficients(s *State) Coefficients {
	return conjugate((s.GradSq - scaledOverlap(s)) / s.DirDotY)
}

// NPRP is the rule of Zhang (2009):
//
//	β = (‖g‖² − r|gᵀp|) / ‖p‖²,  r = ‖g‖/‖p‖
//
// Zhang (2009), "An improved Wei–Yao–Liu nonlinear conjugate gradient method for
// optimization computation", Applied Mathematics and Computation 215, 2269–2274.
type NPRP struct{}

// Coefficients implements [Direction].
func (NPRP) Coefficients(s *State) Coefficients { return conjugate(nprpNumerator(s) / s.PrevGradSq) }

// DPRP is the rule of Dai and Wen (2012):
//
//	β = (‖g‖² − r|gᵀp|) / (W|gᵀd| + ‖p‖²),  r = ‖g‖/‖p‖
//
// The new slope is at most −(1 − 1/W)‖g‖² under any search.
//
// Dai and Wen (2012), "Another improved Wei–Yao–Liu nonlinear conjugate gradient
// method with sufficient descent property", Applied Mathematics and Computation 218,
// 7421–7430.
type DPRP struct {
	W float64 // at least 1; 0 means 1
}

func (r DPRP) w() float64 { return cmp.Or(r.W, 1) }

// Validate reports a parameter that is out of range.
func (r DPRP) Validate() error { return validate.Range("W", r.w(), 1, math.MaxFloat64) }

// Coefficients implements [Direction].
func (r DPRP) Coefficients(s *State) Coefficients {
	return conjugate(nprpNumerator(s) / (r.w()*math.Abs(s.Slope) + s.PrevGradSq))
}

// MMSIS is the rule of Malik, Mamat, Abas, Sulaiman and Sukono, as their paper of 2020b gives it:
//
//	β = max(0, ‖g‖² − (r+1)|gᵀp|) / ‖d‖²,  r = ‖g‖/‖p‖
//
// Malik, Mamat, Abas, Sulaiman and Sukono (2020b), "Performance analysis of new
// spectral and hybrid conjugate gradient methods for solving unconstrained
// optimization problems", IAENG.
type MMSIS struct{}

// Coefficients implements [Direction].
func (MMSIS) Coefficients(s *State) Coefficients { return conjugate(mmsisNumerator(s) / s.DirSq) }

// MMSMS is the rule of Malik et al. (2020a):
//
//	β = max(0, ‖g‖² − (r+1)|gᵀp|) / ((1−μ)‖d‖² + μ‖p‖²),  r = ‖g‖/‖p‖
//
// Malik, Mamat, Abas, Sulaiman and Sukono (2020a), "A new spectral conjugate gradient
// method with descent condition and global convergence property for unconstrained
// optimization", Journal of Mathematical and Computational Science 10, 2053–2069,
// doi:10.28919/jmcs/4829.
type MMSMS struct {
	Mu float64 // μ, at most 1; 0 means 0.9
}

// Validate reports a parameter that is out of range.
func (r MMSMS) Validate() error { return validate.Range("Mu", r.Mu, 0, 1) }

// Coefficients implements [Direction].
func (r MMSMS) Coefficients(s *State) Coefficients {
	mu := cmp.Or(r.Mu, 0.9)
	return conjugate(mmsisNumerator(s) / ((1-mu)*s.DirSq + mu*s.PrevGradSq))
}

// MMAR is the rule of Dawahdeh et al.:
//
//	β = max(0, ‖g‖² − r|gᵀp|) / (‖g‖ + ‖p‖²),  r = ‖g‖/‖p‖
//
// The first power of ‖g‖ is meant, so the rule depends on the scale of f.
//
// Dawahdeh, Sulaiman, Rivaie and Mamat (2020), "A new spectral conjugate gradient
// method with strong Wolfe-Powell line search".
type MMAR struct{}

// Coefficients implements [Direction].
func (MMAR) Coefficients(s *State) Coefficients {
	return conjugate(max(0, nprpNumerator(s)) / (math.Sqrt(s.GradSq) + s.PrevGradSq))
}
