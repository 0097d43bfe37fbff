// Sparse picks the few features that matter out of many, by logistic regression with
// an L1 penalty. It checks the optimality conditions, and the features found.
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/nlcg/nlcg/cg"
	"gonum.org/v1/gonum/floats"
)

const samples, features, relevant, penalty = 2000, 500, 8, 0.04

func main() {
	loss := logisticLoss()
	weights := slices.Repeat([]float64{penalty}, 1+features)
	weights[0] = 0 // the intercept goes free
	fit, err := cg.Minimize(context.Background(), cg.Problem{FuncGrad: loss, L1: weights}, make([]float64, 1+features), nil)
	if err != nil {
		log.Fatal(err)
	}

	// At the minimum a slope balances its weight, or is too faint to move its variable from zero.
	var chosen []int
	grad := make([]float64, len(fit.X))
	loss(grad, fit.X)
	for j, w := range fit.X {
		excess := math.Abs(grad[j]) - weights[j]
		if w != 0 {
			excess, chosen = math.Abs(grad[j]+math.Copysign(weights[j], w)), append(chosen, j)
		}
		if excess > 1e-6 {
			log.Fatalf("variable %d is not optimal, by %g", j, excess)
		}
	}
	fmt.Printf("%v after %d evaluations; all are exactly zero but %v\n", fit.Status, fit.Evaluations, chosen)
	if len(chosen) != 1+relevant || chosen[relevant] != relevant {
		log.Fatalf("the labels came from the first %d features", relevant)
	}
}

// logisticLoss draws a data set, and returns its mean log loss.
func logisticLoss() func(grad, w []float64) float64 {
	rng, rows := rand.New(rand.NewPCG(1, 2)), make([][]float64, samples)
	for i := range rows {
		row := []float64{1}
		for range features {
			row = append(row, rng.NormFloat64())
		}
		if rng.Float64() > 1/(1+math.Exp(-floats.Sum(row[:1+relevant]))) {
			floats.Scale(-1, row) // each row is stored times its label, ±1
		}
		rows[i] = row
	}
	return func(grad, w []float64) (f float64) {
		clear(grad)
		for _, row := range rows {
			margin := floats.Dot(row, w)
			f += max(-margin, 0) + math.Log1p(math.Exp(-math.Abs(margin)))
			floats.AddScaled(grad, -1/(1+math.Exp(margin))/samples, row)
		}
		return f / samples
	}
}
