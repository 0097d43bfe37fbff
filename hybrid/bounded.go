package hybrid

import "github.com/nlcg/nlcg/cg"

// The rules from which the hybrids are made, by their usual short names.
var (
	fr, prp, wyl = cg.FletcherReeves{}, cg.PolakRibiere{}, cg.WeiYaoLiu{}
	hs, dy       = cg.HestenesStiefel{}, cg.DaiYuan{}
	ls, cd       = cg.LiuStorey{}, cg.ConjugateDescent{}
)

var (
	huStorey       = Clamp(prp, Constant(0), fr)
	gilbertNocedal = Clamp(prp, Scale(-1, fr), fr)
	hybridDaiYuan  = Clamp(hs, Constant(0), dy)
	liuStoreyCD    = Clamp(ls, Constant(0), cd)
	liZhao         = Max(prp, wyl)
)

// TouatiAhmedStorey is the rule of Touati-Ahmed and Storey (1990):
//
//	β = PRP if 0 ≤ PRP ≤ FR, and FR otherwise
//
// Touati-Ahmed and Storey (1990), "Efficient hybrid conjugate gradient techniques",
// Journal of Optimization Theory and Applications 64, 379–397.
type TouatiAhmedStorey struct{}

// Coefficients implements [cg.Direction].
func (TouatiAhmedStorey) Coefficients(s *cg.State) cg.Coefficients {
	if first := beta(s, prp); first >= 0 && first <= beta(s, fr) {
		return conjugate(first)
	}
	return fr.Coefficients(s)
}

// HuStorey is the rule of Hu and Storey (1991):
//
//	β = max(0, min(PRP, FR))
//
// Hu and Storey (1991), "Global convergence result for conjugate gradient methods",
// Journal of Optimization Theory and Applications 71, 399–405.
type HuStorey struct{}

// Coefficients implements [cg.Direction].
func (HuStorey) Coefficients(s *cg.State) cg.Coefficients {
	return huStorey.Coefficients(s)
}

// GilbertNocedal is the rule of Gilbert and Nocedal (1992):
//
//	β = max(−FR, min(PRP, FR))
//
// Gilbert and Nocedal (1992), "Global convergence properties of conjugate gradient
// methods for optimization", SIAM Journal on Optimization 2, 21–42.
type GilbertNocedal struct{}

// Coefficients implements [cg.Direction].
func (GilbertNocedal) Coefficients(s *cg.State) cg.Coefficients {
	return gilbertNocedal.Coefficients(s)
}

// HDY is the rule of Dai and Yuan (2001):
//
//	β = max(0, min(HS, DY))
//
// Dai and Yuan (2001), "An efficient hybrid conjugate gradient method for
// unconstrained optimization", Annals of Operations Research 103, 33–47.
type HDY struct{}

// Coefficients implements [cg.Direction].
func (HDY) Coefficients(s *cg.State) cg.Coefficients {
	return hybridDaiYuan.Coefficients(s)
}

// LSCD is the hybrid of [cg.LiuStorey] and [cg.ConjugateDescent], as Malik et al. give it:
//
//	β = max(0, min(LS, CD))
//
// Malik, Mamat, Abas, Sulaiman and Sukono (2020b), "Performance analysis of new
// spectral and hybrid conjugate gradient methods for solving unconstrained
// optimization problems", IAENG.
type LSCD struct{}

// Coefficients implements [cg.Direction].
func (LSCD) Coefficients(s *cg.State) cg.Coefficients {
	return liuStoreyCD.Coefficients(s)
}

// PW is the rule of Li and Zhao (2011):
//
//	β = max(PRP, WYL)
//
// Li and Zhao (2011), "A hybrid conjugate gradient method for optimization problems",
// Natural Science 3, 85–90.
type PW struct{}

// Coefficients implements [cg.Direction].
func (PW) Coefficients(s *cg.State) cg.Coefficients {
	return liZhao.Coefficients(s)
}
