package spectral

import (
	"math"

	"github.com/nlcg/nlcg/cg"
)

// slopeRatioTheta is 1 − gᵀd / pᵀd.
func slopeRatioTheta(s *cg.State) float64 { return 1 - s.Slope/s.PrevSlope }

// SCD is the spectral conjugate descent method of Liu and Jiang (2012):
//
//	β = −‖g‖² / pᵀd if gᵀd ≤ 0, and 0 otherwise
//	θ = 1 − gᵀd / pᵀd
//
// The new slope is at most −‖g‖² under any search. The 2014 paper on [Extended]
// gives the same name to another method.
//
// Liu and Jiang (2012), "Global convergence of a spectral conjugate gradient method
// for unconstrained optimization", Abstract and Applied Analysis 2012, 758287.
type SCD struct{}

// Coefficients implements [cg.Direction].
func (SCD) Coefficients(s *cg.State) cg.Coefficients {
	c := cg.Coefficients{Theta: slopeRatioTheta(s)}
	if s.Slope <= 0 {
		c.Beta = cg.ConjugateDescent{}.Coefficients(s).Beta
	}
	return c
}

// SRMIL is the method of Zull et al. (2015), with the β of [cg.RMIL]:
//
//	β = gᵀy / ‖d‖²,  θ = 1 − gᵀd / pᵀd
//
// Zull, Rivaie, Mamat, Salleh and Amani (2015), "Global convergence of a new spectral
// conjugate gradient by using strong Wolfe line search", Applied Mathematical Sciences
// 9, 3105–3117.
type SRMIL struct{}

// Coefficients implements [cg.Direction].
func (SRMIL) Coefficients(s *cg.State) cg.Coefficients {
	return cg.Coefficients{Theta: slopeRatioTheta(s), Beta: cg.RMIL{}.Coefficients(s).Beta}
}

// CDDY is the mixed method of Liu, Du and Wang (2012):
//
//	β = CD + min(0, −CD·gᵀd / dᵀy),  θ = 1 − gᵀd / pᵀd
//
// where CD is the β of [cg.ConjugateDescent].
//
// Liu, Du and Wang (2012), "A mixed spectral CD-DY conjugate gradient method", Journal
// of Applied Mathematics 2012, 569795.
type CDDY struct{}

// Coefficients implements [cg.Direction].
func (CDDY) Coefficients(s *cg.State) cg.Coefficients {
	cd := cg.ConjugateDescent{}.Coefficients(s).Beta
	return cg.Coefficients{Theta: slopeRatioTheta(s), Beta: cd + min(0, -s.Slope/s.DirDotY*cd)}
}

// JYJLL is the method of Jian, Yang, Jiang, Liu and Liu (2020):
//
//	β = (‖g‖² − (gᵀd)²/‖d‖²) / max(‖p‖², dᵀy),  θ = 1 − |gᵀd| / pᵀd
//
// Jian, Yang, Jiang, Liu and Liu (2020), "A spectral conjugate gradient method with
// descent property", Mathematics 8, 280.
type JYJLL struct{}

// Coefficients implements [cg.Direction].
func (JYJLL) Coefficients(s *cg.State) cg.Coefficients {
	return cg.Coefficients{
		Theta: 1 - math.Abs(s.Slope)/s.PrevSlope,
		Beta:  (s.GradSq - s.Slope/s.DirSq*s.Slope) / max(s.PrevGradSq, s.DirDotY),
	}
}
