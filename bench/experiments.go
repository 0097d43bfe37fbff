package bench

import (
	"github.com/nlcg/nlcg/cg"
	"github.com/nlcg/nlcg/linesearch"
)

// Experiments returns those of Malik et al. on SpMMSMS, SpMMSIS and HMMSIS, of the
// extended spectral paper, of Dawahdeh et al. on SMMAR, and of the AyO paper.
func Experiments() []Experiment {
	// Every paper stops at a Euclidean gradient norm of 1e-6.
	settings := func(search linesearch.LineSearch, iterations int) cg.Settings {
		return cg.Settings{LineSearch: search, GradTol: 1e-6, Norm: cg.EuclideanNorm, MaxIterations: iterations}
	}
	nearlyExact := settings(linesearch.StrongWolfe{Decrease: 1e-4, Curvature: 1e-3}, 10_000)
	restarted := settings(linesearch.Wolfe{Decrease: 1e-3, Curvature: 0.9}, 2000)
	restarted.MaxEvaluations, restarted.FirstStep, restarted.Restart = 2000, 1, cg.Restart{Powell: 0.2}
	spectralRivals := []Published{
		{Solver: "JYJLL", Solved: 93, Iterations: 38483, Seconds: 30.286},
		{Solver: "MFR", Solved: 92, Iterations: 31480, Seconds: 25.904},
		{Solver: "SCD", Solved: 95, Iterations: 46778, Seconds: 66.346},
		{Solver: "NPRP", Solved: 95, Iterations: 9625, Seconds: 7.138},
	}

	return []Experiment{{
		Name: "spmmsms", Source: "Malik et al. (2020), SpMMSMS", Suite: "malik98", Settings: nearlyExact,
		Published: append([]Published{{Solver: "SpMMSMS", Solved: 98, Iterations: 3756, Seconds: 4.872}}, spectralRivals...),
		counts:    []string{"spmmsms"},
	}, {
		Name: "spmmsis", Source: "Malik et al. (2020), SpMMSIS", Suite: "malik98", Settings: nearlyExact,
		Published: append([]Published{{Solver: "SpMMSIS", Solved: 98}}, spectralRivals...),
		Note:      "Only 76 of the paper's SpMMSIS counts could be read, so it has no total.",
		counts:    []string{"spmmsis", "spmmsms"}, // the two papers share their rivals' columns
	}, {
		Name: "hmmsis", Source: "Malik et al. (2020), HMMSIS", Suite: "malik98", Settings: settings(linesearch.Exact{}, 10_000),
		Published: []Published{
			{Solver: "HMMSIS", Solved: 98, Iterations: 3602},
			{Solver: "HuS", Solved: 96, Iterations: 17060},
			{Solver: "GN", Solved: 97, Iterations: 19485},
			{Solver: "hDY", Solved: 95, Iterations: 16763},
			{Solver: "LS-CD", Solved: 97, Iterations: 17363},
			{Solver: "HJHJ", Solved: 97, Iterations: 16508},
		},
		Note:   "As in the paper, problem 10 starts at -1 and problem 24 at 2. The iteration limit is assumed.",
		starts: map[string]float64{"10": -1, "24": 2},
		counts: []string{"hmmsis"},
	}, {
		Name: "extended", Source: "the extended spectral paper (2014)", Suite: "extended30", Settings: restarted,
		Published: []Published{
			{Solver: "FR", Solved: 28, Iterations: 1345, Evaluations: 4703},
			{Solver: "SFR", Solved: 30, Iterations: 854, Evaluations: 1567},
			{Solver: "SDY", Solved: 30, Iterations: 991, Evaluations: 2755},
			{Solver: "SCD-ext", Solved: 30, Iterations: 962, Evaluations: 2765},
		},
		Note: "The paper gives no starts, and its tau could not be recovered. SCD-ext is its SCD.",
	}, {
		Name: "smmar", Source: "Dawahdeh et al. (2020)", Suite: "smmar106",
		Settings:  settings(linesearch.StrongWolfe{Decrease: 0.01, Curvature: 0.1}, 1000),
		Published: []Published{{Solver: "SMMAR"}, {Solver: "MMAR"}},
		Note:      "The paper gives profiles but no counts. One problem of 106 is left out.",
	}, {
		Name: "ayo", Source: "the AyO paper", Suite: "ayo96",
		Settings: settings(linesearch.Wolfe{Decrease: 1e-4, Curvature: 0.9}, 10_000),
		Published: []Published{
			{Solver: "AyO", Solved: 73, Iterations: 7320},
			{Solver: "hAO", Solved: 68, Iterations: 13755},
			{Solver: "PRP", Solved: 66, Iterations: 165372},
			{Solver: "DL", Solved: 66, Iterations: 59968},
		},
		Note: "Both sides count only the 73 identified problems of 96. The iteration limit is assumed, " +
			"hAO is a reconstruction, and NEW+ could not be recovered.",
	}}
}
