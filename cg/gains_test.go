package cg_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nlcg/nlcg/cg"
	"github.com/nlcg/nlcg/testfuncs"
)

// Each limit lies about midway between what the default takes and what it would take
// without the improvement named, which leaves room for other processors.
func TestEachImprovementPays(t *testing.T) {
	cases := slices.Concat(suite(t, "hard"), suite(t, "malik98"))
	for _, c := range []struct {
		improvement, problem string
		limit                float64
	}{
		{"the learned diagonal", "aligned/quadratic-300", 750},
		{"falling back on a scalar", "coupled/dixon3dq-200", 160},
		{"leaning to long steps", "coupled/gen-rosenbrock-100", 650},
		{"scaling by x0", "fit/two-decays-5", 53},
		{"scaling y by values", "coupled/vardim-50", 28},
		{"scaling y by values", "87/quartic", 24},
		{"conjugate pairs", "rotated/quadratic-50", 170},
		{"more pairs while they fit", "fit/logistic-50", 76},
	} {
		p := cases[slices.IndexFunc(cases, func(p testfuncs.Case) bool { return p.Name == c.problem })]
		if got := typicalEvaluations(p.Problem, p.X0); got > c.limit {
			t.Errorf("%s takes %.0f evaluations, over %v: has %s been lost?", c.problem, got, c.limit, c.improvement)
		}
	}
}

// typicalEvaluations returns a geometric mean over nearby starts, which evens out luck.
func typicalEvaluations(p cg.Problem, x0 []float64) float64 {
	const starts = 8
	rng, logs := rand.New(rand.NewPCG(1, 1)), 0.0
	for range starts {
		x, shift := make([]float64, len(x0)), 1+0.01*rng.Float64()
		for i := range x {
			x[i] = shift * x0[i]
		}
		r, _ := cg.Minimize(background, p, x, &cg.Settings{GradTol: 1e-6, MaxEvaluations: 5000})
		logs += math.Log(float64(r.Evaluations))
	}
	return math.Exp(logs / starts)
}
