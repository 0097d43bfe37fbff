// Package contest measures this library beside other minimisers. Its benchmarks
// give the figures in docs/performance.md.
package contest

import (
	"context"

	"github.com/nlcg/nlcg/cg"
	"gonum.org/v1/gonum/optimize"
)

// An Objective returns f(x), and stores the gradient in grad unless that is nil.
type Objective func(grad, x []float64) float64

// A Solver takes up to the given number of steps from x0. Its own stopping
// tests are off, so only a zero gradient or a failure ends it sooner.
type Solver struct {
	Name string
	Run  func(f Objective, x0 []float64, iterations int)
}

// Ours returns this library with a reused Workspace; nil is the default direction.
func Ours(name string, direction cg.Direction, workers int) Solver {
	var w cg.Workspace
	return Solver{name, func(f Objective, x0 []float64, iterations int) {
		// Outcomes are judged from the evaluations, not from any solver's verdict.
		_, _ = w.Minimize(context.Background(), cg.Problem{FuncGrad: f}, x0,
			&cg.Settings{Direction: direction, GradTol: 1e-300, MaxIterations: iterations, Workers: workers})
	}}
}

// GonumCG returns gonum's CG with its default rule, that of Hager and Zhang.
func GonumCG() Solver { return gonum("gonumCG", &optimize.CG{}) }

// GonumLBFGS returns gonum's LBFGS with 10 pairs.
func GonumLBFGS() Solver { return gonum("gonumLBFGS", &optimize.LBFGS{Store: 10}) }

func gonum(name string, method optimize.Method) Solver {
	return Solver{name, func(f Objective, x0 []float64, iterations int) {
		_, _ = optimize.Minimize(optimize.Problem{
			Func: func(x []float64) float64 { return f(nil, x) },
			Grad: func(grad, x []float64) { f(grad, x) },
		}, x0, &optimize.Settings{
			MajorIterations: iterations + 1, Converger: optimize.NeverTerminate{},
			FuncEvaluations: 2 * budget, // its search can go on for ever outside a domain
		}, method)
	}}
}
