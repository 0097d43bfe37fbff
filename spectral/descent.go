package spectral

import "github.com/nlcg/nlcg/cg"

// SpMMSMS is the method of Malik et al. (2020a): [Descent] over [cg.MMSMS].
//
// Malik, Mamat, Abas, Sulaiman and Sukono (2020a), "A new spectral conjugate gradient
// method with descent condition and global convergence property for unconstrained
// optimization", Journal of Mathematical and Computational Science 10, 2053–2069,
// doi:10.28919/jmcs/4829.
type SpMMSMS struct {
	Mu float64 // μ, at most 1; 0 means 0.9
}

// Coefficients implements [cg.Direction].
func (r SpMMSMS) Coefficients(s *cg.State) cg.Coefficients {
	return pair(s, cg.MMSMS(r), descentTheta)
}

// Validate reports a parameter that is out of range.
func (r SpMMSMS) Validate() error { return cg.MMSMS(r).Validate() }

// SpMMSIS is the method of Malik et al. (2020b): [Descent] over [cg.MMSIS].
//
// Malik, Mamat, Abas, Sulaiman and Sukono (2020b), "Performance analysis of new
// spectral and hybrid conjugate gradient methods for solving unconstrained
// optimization problems", IAENG.
type SpMMSIS struct{}

// Coefficients implements [cg.Direction].
func (SpMMSIS) Coefficients(s *cg.State) cg.Coefficients {
	return pair(s, cg.MMSIS{}, descentTheta)
}

// SMMAR is the method of Dawahdeh et al. (2020): [Descent] over [cg.MMAR]. This
// is the θ of their proof; their equation (25) lacks a factor ‖g‖ and can ascend.
//
// Dawahdeh, Sulaiman, Rivaie and Mamat (2020), "A new spectral conjugate gradient
// method with strong Wolfe-Powell line search".
type SMMAR struct{}

// Coefficients implements [cg.Direction].
func (SMMAR) Coefficients(s *cg.State) cg.Coefficients {
	return pair(s, cg.MMAR{}, descentTheta)
}

// MFR is the method of Zhang, Zhou and Li (2006b): [Descent] over [cg.FletcherReeves].
//
// Zhang, Zhou and Li (2006b), "Global convergence of a modified Fletcher–Reeves
// conjugate gradient method with Armijo-type line search", Numerische Mathematik 104,
// 561–572.
type MFR struct{}

// Coefficients implements [cg.Direction].
func (MFR) Coefficients(s *cg.State) cg.Coefficients {
	return pair(s, cg.FletcherReeves{}, descentTheta)
}

// KRMI is the method of Khadijah et al. (2016): [Descent] over [cg.RMIL].
//
// Khadijah, Rivaie, Mamat and Jusoh (2016), "A spectral KRMI conjugate gradient method
// under the strong-Wolfe line search", AIP Conference Proceedings 1739, 020072.
type KRMI struct{}

// Coefficients implements [cg.Direction].
func (KRMI) Coefficients(s *cg.State) cg.Coefficients {
	return pair(s, cg.RMIL{}, descentTheta)
}

// SPRP is the spectral PRP method: [Descent] over [cg.PolakRibiere].
//
// Jiang, Deng, Zheng and Wan (2012), "Global convergence of a modified spectral
// conjugate gradient method", Journal of Applied Mathematics 2012.
type SPRP struct{}

// Coefficients implements [cg.Direction].
func (SPRP) Coefficients(s *cg.State) cg.Coefficients {
	return pair(s, cg.PolakRibiere{}, descentTheta)
}
