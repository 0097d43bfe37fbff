package cg

// SteepestDescent always goes along −g:
//
//	β = 0
type SteepestDescent struct{}

// Coefficients implements [Direction].
func (SteepestDescent) Coefficients(*State) Coefficients { return conjugate(0) }

// FletcherReeves is the rule of Fletcher and Reeves (1964):
//
//	β = ‖g‖² / ‖p‖²
//
// It gives descent directions under a strong Wolfe search with σ < 1/2.
//
// Fletcher and Reeves (1964), "Function minimization by conjugate gradients", The
// Computer Journal 7, 149–154.
type FletcherReeves struct{}

// Coefficients implements [Direction].
func (FletcherReeves) Coefficients(s *State) Coefficients { return conjugate(s.GradSq / s.PrevGradSq) }

// PolakRibiere is the rule of Polak and Ribière (1969), and of Polyak:
//
//	β = gᵀy / ‖p‖²
//
// Polak and Ribière (1969), "Note sur la convergence de méthodes de directions
// conjuguées", Revue française d'informatique et de recherche opérationnelle 3(16),
// 35–43.
type PolakRibiere struct{}

// Coefficients implements [Direction].
func (PolakRibiere) Coefficients(s *State) Coefficients { return conjugate(s.GradDotY / s.PrevGradSq) }

// PolakRibierePlus is [PolakRibiere] kept from going negative, as Gilbert and
// Nocedal (1992) analyse it:
//
//	β = max(0, gᵀy / ‖p‖²)
//
// Gilbert and Nocedal (1992), "Global convergence properties of conjugate gradient
// methods for optimization", SIAM Journal on Optimization 2, 21–42.
type PolakRibierePlus struct{}

// Coefficients implements [Direction].
func (PolakRibierePlus) Coefficients(s *State) Coefficients {
	return conjugate(max(0, PolakRibiere{}.Coefficients(s).Beta))
}

// ThreeTermPRP is the rule of Zhang, Zhou and Li (2006a):
//
//	β = gᵀy / ‖p‖²,  γ = −gᵀd / ‖p‖²
//
// The new slope is −‖g‖² under any search.
//
// Zhang, Zhou and Li (2006a), "A descent modified Polak–Ribière–Polyak conjugate
// gradient method and its global convergence", IMA Journal of Numerical Analysis 26,
// 629–640.
type ThreeTermPRP struct{}

// Coefficients implements [Direction].
func (ThreeTermPRP) Coefficients(s *State) Coefficients {
	c := PolakRibiere{}.Coefficients(s)
	c.Gamma = -s.Slope / s.PrevGradSq
	return c
}

// HestenesStiefel is the rule of Hestenes and Stiefel (1952):
//
//	β = gᵀy / dᵀy
//
// Hestenes and Stiefel (1952), "Methods of conjugate gradients for solving linear
// systems", Journal of Research of the National Bureau of Standards 49, 409–436.
type HestenesStiefel struct{}

// Coefficients implements [Direction].
func (HestenesStiefel) Coefficients(s *State) Coefficients { return conjugate(s.GradDotY / s.DirDotY) }

// ConjugateDescent is the rule of Fletcher (1987):
//
//	β = −‖g‖² / pᵀd
//
// It gives descent directions under any strong Wolfe search.
//
// Fletcher (1987), "Practical Methods of Optimization", 2nd edition, Wiley.
type ConjugateDescent struct{}

// Coefficients implements [Direction].
func (ConjugateDescent) Coefficients(s *State) Coefficients {
	return conjugate(-s.GradSq / s.PrevSlope)
}

// LiuStorey is the rule of Liu and Storey (1991):
//
//	β = −gᵀy / pᵀd
//
// Liu and Storey (1991), "Efficient generalized conjugate gradient algorithms, part 1:
// theory", Journal of Optimization Theory and Applications 69, 129–137.
type LiuStorey struct{}

// Coefficients implements [Direction].
func (LiuStorey) Coefficients(s *State) Coefficients { return conjugate(-s.GradDotY / s.PrevSlope) }

// DaiYuan is the rule of Dai and Yuan (1999):
//
//	β = ‖g‖² / dᵀy
//
// It gives descent directions under any Wolfe search.
//
// Dai and Yuan (1999), "A nonlinear conjugate gradient method with a strong global
// convergence property", SIAM Journal on Optimization 10, 177–182.
type DaiYuan struct{}

// Coefficients implements [Direction].
func (DaiYuan) Coefficients(s *State) Coefficients { return conjugate(s.GradSq / s.DirDotY) }

// RMIL is the rule of Rivaie, Mamat, June and Mohd (2012):
//
//	β = gᵀy / ‖d‖²
//
// Rivaie, Mamat, June and Mohd (2012), "A new class of nonlinear conjugate gradient
// coefficients with global convergence properties", Applied Mathematics and
// Computation 218, 11323–11332.
type RMIL struct{}

// Coefficients implements [Direction].
func (RMIL) Coefficients(s *State) Coefficients { return conjugate(s.GradDotY / s.DirSq) }
