package spectral

import "github.com/nlcg/nlcg/cg"

// Birgin and Martínez multiply β by the step αd. Each β here includes that α.

// barzilaiBorwein is the θ of all three methods: α‖d‖² / dᵀy.
func barzilaiBorwein(s *cg.State) float64 { return s.Step * s.DirSq / s.DirDotY }

// BirginMartinez1 is the method of Birgin and Martínez (2001) with Perry's β:
//
//	θ = α‖d‖² / dᵀy,  β = (θ·gᵀy − α·gᵀd) / dᵀy
//
// Birgin and Martínez (2001), "A spectral conjugate gradient method for unconstrained
// optimization", Applied Mathematics and Optimization 43, 117–128.
type BirginMartinez1 struct{}

// Coefficients implements [cg.Direction].
func (BirginMartinez1) Coefficients(s *cg.State) cg.Coefficients {
	theta := barzilaiBorwein(s)
	return cg.Coefficients{Theta: theta, Beta: (theta*s.GradDotY - s.Step*s.Slope) / s.DirDotY}
}

// BirginMartinez2 is their form of [cg.PolakRibiere]:
//
//	θ = α‖d‖² / dᵀy,  β = θ·gᵀy / (PrevTheta·‖p‖²)
//
// Birgin and Martínez (2001), "A spectral conjugate gradient method for unconstrained
// optimization", Applied Mathematics and Optimization 43, 117–128.
type BirginMartinez2 struct{}

// Coefficients implements [cg.Direction].
func (BirginMartinez2) Coefficients(s *cg.State) cg.Coefficients {
	theta := barzilaiBorwein(s)
	return cg.Coefficients{Theta: theta, Beta: theta / s.PrevTheta * cg.PolakRibiere{}.Coefficients(s).Beta}
}

// BirginMartinez3 is their form of [cg.FletcherReeves]:
//
//	θ = α‖d‖² / dᵀy,  β = θ‖g‖² / (PrevTheta·‖p‖²)
//
// Birgin and Martínez (2001), "A spectral conjugate gradient method for unconstrained
// optimization", Applied Mathematics and Optimization 43, 117–128.
type BirginMartinez3 struct{}

// Coefficients implements [cg.Direction].
func (BirginMartinez3) Coefficients(s *cg.State) cg.Coefficients {
	theta := barzilaiBorwein(s)
	return cg.Coefficients{Theta: theta, Beta: theta / s.PrevTheta * cg.FletcherReeves{}.Coefficients(s).Beta}
}
