package hybrid

import (
	"math"

	"github.com/nlcg/nlcg/cg"
)

// HJHJ is the rule of Jian, Han and Jiang (2015):
//
//	β = (‖g‖² − max(0, r·gᵀp)) / max(‖p‖², dᵀy),  r = ‖g‖/‖p‖
//
// Under a Wolfe search it is the least of FR, DY, WYL and YWH.
//
// Jian, Han and Jiang (2015), "A hybrid conjugate gradient method with descent
// property for unconstrained optimization", Applied Mathematical Modelling 39,
// 1281–1290.
type HJHJ struct{}

// Coefficients implements [cg.Direction].
func (HJHJ) Coefficients(s *cg.State) cg.Coefficients {
	overlap := math.Sqrt(s.GradSq/s.PrevGradSq) * s.GradDotPrev
	return conjugate((s.GradSq - max(0, overlap)) / max(s.PrevGradSq, s.DirDotY))
}

// HAO stands for the rule hAO of Adeleke and Osinuga (2018). The AyO paper compares
// with it but does not define it, so this is an unconfirmed reconstruction:
//
//	β = (‖g‖² − max(0, gᵀp)) / max(‖p‖², dᵀy, −pᵀd)
//
// Adeleke and Osinuga (2018), "A five-term hybrid conjugate gradient method with
// global convergence and descent properties for unconstrained optimization problems",
// Asian Journal of Scientific Research 11, 185–194.
type HAO struct{}

// Coefficients implements [cg.Direction].
func (HAO) Coefficients(s *cg.State) cg.Coefficients {
	return conjugate((s.GradSq - max(0, s.GradDotPrev)) / max(s.PrevGradSq, s.DirDotY, -s.PrevSlope))
}
