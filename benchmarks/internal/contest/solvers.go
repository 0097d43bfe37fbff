// Package contest measures this library beside other minimisers.
package contest

import (
	"context"

	"github.com/nlcg/nlcg/cg"
	"gonum.org/v1/gonum/optimize"
)

// A Solver takes up to the given number of steps from x0. It calls only FuncGrad,
// with a nil gradient if it wants none. Its own stopping tests are off, so only a
// zero gradient or a failure ends it sooner.
type Solver struct {
	Name   string
	Run    func(p cg.Problem, x0 []float64, iterations int)
	Bounds bool // whether it keeps to them
}

// Ours returns this library with a reused Workspace; nil is the default direction.
func Ours(name string, direction cg.Direction, workers int) Solver {
	var w cg.Workspace
	return Solver{name, func(p cg.Problem, x0 []float64, iterations int) {
		// Outcomes are judged from the evaluations, not from any solver's verdict.
		_, _ = w.Minimize(context.Background(), p, x0,
			&cg.Settings{Direction: direction, GradTol: 1e-300, MaxIterations: iterations, Workers: workers})
	}, true}
}

// Default returns this library as nil settings give it.
func Default() Solver { return Ours("nlcg", nil, 0) }

// GonumCG returns gonum's CG with its default rule, that of Hager and Zhang.
func GonumCG() Solver { return gonum("gonumCG", &optimize.CG{}) }

// GonumLBFGS returns gonum's LBFGS with 10 pairs.
func GonumLBFGS() Solver { return gonum("gonumLBFGS", &optimize.LBFGS{Store: 10}) }

func gonum(name string, method optimize.Method) Solver {
	return Solver{Name: name, Run: func(p cg.Problem, x0 []float64, iterations int) {
		_, _ = optimize.Minimize(optimize.Problem{
			Func: func(x []float64) float64 { return p.FuncGrad(nil, x) },
			Grad: func(grad, x []float64) { p.FuncGrad(grad, x) },
		}, x0, &optimize.Settings{
			MajorIterations: iterations + 1, Converger: optimize.NeverTerminate{},
			FuncEvaluations: 2 * budget, // its search can go on for ever outside a domain
		}, method)
	}}
}
