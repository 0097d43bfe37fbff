package contest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/nlcg/nlcg/cg"
	"github.com/nlcg/nlcg/testfuncs"
	"gonum.org/v1/gonum/floats"
)

// A loss is a sample's cost and its derivative, given the model's score and the response.
type loss func(score, response float64) (f, df float64)

func squared(score, response float64) (f, df float64) {
	return (score - response) * (score - response) / 2, score - response
}

func logistic(score, response float64) (f, df float64) {
	label := math.Copysign(1, response)
	margin := label * score
	return max(-margin, 0) + math.Log1p(math.Exp(-math.Abs(margin))), -label / (1 + math.Exp(margin))
}

// SparseFits returns lasso and sparse logistic problems: tall and wide, with features
// that are independent, correlated or in mixed units, under a strong and a weak penalty.
func SparseFits() (cases []testfuncs.Case) {
	for _, model := range []struct {
		name string
		loss
	}{{"lasso", squared}, {"logistic", logistic}} {
		for _, d := range []design{{1000, 200, 0, 0}, {1000, 200, 0.9, 0}, {200, 1000, 0.5, 0}, {1000, 200, 0.5, 2}} {
			for _, penalty := range []float64{0.1, 0.01} {
				c := d.fit(model.loss, penalty)
				c.Name = fmt.Sprintf("%s %v %v", model.name, d, penalty)
				cases = append(cases, c)
			}
		}
	}
	return cases
}

type design struct {
	samples, features    int
	correlation, decades float64 // between neighbouring features, and between their units
}

// fit takes the penalty as a share of the least that would keep every weight at zero.
func (d design) fit(loss loss, penalty float64) testfuncs.Case {
	rng, rows, responses := rand.New(rand.NewPCG(1, 1)), make([][]float64, d.samples), make([]float64, d.samples)
	for i := range rows {
		feature := rng.NormFloat64()
		responses[i] = rng.NormFloat64()
		for j := range d.features {
			feature = d.correlation*feature + math.Sqrt(1-d.correlation*d.correlation)*rng.NormFloat64()
			if rows[i] = append(rows[i], feature*math.Pow(10, d.decades*float64(j%7)/6)); j%20 == 0 {
				responses[i] += feature
			}
		}
	}
	mean := func(grad, w []float64) (sum float64) {
		clear(grad)
		for i, row := range rows {
			f, df := loss(floats.Dot(row, w), responses[i])
			sum += f
			floats.AddScaled(grad, df/float64(d.samples), row)
		}
		return sum / float64(d.samples)
	}
	zero, grad := make([]float64, d.features), make([]float64, d.features)
	mean(grad, zero)
	weights := slices.Repeat([]float64{penalty * floats.Norm(grad, math.Inf(1))}, d.features)
	return testfuncs.Case{Problem: cg.Problem{FuncGrad: mean, L1: weights}, X0: zero}
}
