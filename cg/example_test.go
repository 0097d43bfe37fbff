package cg_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log"
	"math"

	"github.com/nlcg/nlcg/cg"
	"github.com/nlcg/nlcg/linesearch"
)

func ExampleMinimize() {
	rosenbrock := cg.Problem{FuncGrad: func(grad, x []float64) float64 {
		a, b := x[1]-x[0]*x[0], 1-x[0]
		grad[0], grad[1] = -400*a*x[0]-2*b, 200*a
		return 100*a*a + b*b
	}}
	result, err := cg.Minimize(context.Background(), rosenbrock, []float64{-1.2, 1}, nil)
	if err != nil {
		log.Fatal(err) // says why, with the numbers and a remedy
	}
	fmt.Printf("%v at %.4f\n", result.Status, result.X)
	// Output: converged at [1.0000 1.0000]
}

func ExampleMinimize_withoutGradient() {
	p := cg.Problem{Func: func(x []float64) float64 { return (x[0]-3)*(x[0]-3) + (x[0]+x[1])*(x[0]+x[1]) }}
	result, err := cg.Minimize(context.Background(), p, []float64{0, 0}, nil)
	fmt.Printf("%.4f %v\n", result.X, err)
	// Output: [3.0000 -3.0000] <nil>
}

// An objective reports a failure of its own by cancelling the context.
func ExampleMinimize_objectiveError() {
	errDiverged := errors.New("the simulation diverged")
	simulate := func(grad, x []float64) (float64, error) { return 0, errDiverged }

	ctx, fail := context.WithCancelCause(context.Background())
	defer fail(nil)
	p := cg.Problem{FuncGrad: func(grad, x []float64) float64 {
		f, err := simulate(grad, x)
		if err != nil {
			fail(err)
		}
		return f
	}}

	result, err := cg.Minimize(ctx, p, []float64{1}, nil)
	fmt.Println(result.Status, errors.Is(err, errDiverged))
	// Output: cancelled true
}

func ExampleWorkspace_MinimizeWarm() {
	var target float64
	p := cg.Problem{FuncGrad: func(grad, x []float64) float64 {
		grad[0] = x[0]*x[0] - target
		return x[0]*x[0]*x[0]/3 - target*x[0]
	}}

	var w cg.Workspace
	x := []float64{1}
	for _, target = range []float64{2, 3, 4} {
		result, err := w.MinimizeWarm(context.Background(), p, x, nil)
		if err != nil {
			log.Fatal(err)
		}
		x = result.X // the next run starts here; copy it to keep it
		fmt.Printf("%.4f\n", x)
	}
	// Output:
	// [1.4142]
	// [1.7321]
	// [2.0000]
}

func ExampleBetaFunc() {
	mine := cg.BetaFunc(func(s *cg.State) float64 {
		return max(0, 2*s.GradDotY/(s.PrevGradSq+s.DirDotY))
	})
	settings := &cg.Settings{Direction: mine, LineSearch: linesearch.StrongWolfe{Curvature: 0.1}}

	result, err := cg.Minimize(context.Background(), rosenbrock, []float64{-1.2, 1}, settings)
	fmt.Printf("%.4f %v\n", result.X, err)
	// Output: [1.0000 1.0000] <nil>
}

// Wary is the rule of Hager and Zhang with a weight t that grows as successive
// gradients lose their orthogonality. As t ≥ 1, the new slope is at most −¾‖g‖².
type Wary struct{ Weight float64 }

func (r Wary) Coefficients(s *cg.State) cg.Coefficients {
	t := 1 + r.Weight*math.Abs(s.GradDotPrev)/math.Sqrt(s.GradSq*s.PrevGradSq)
	beta := (s.GradDotY - t*s.YSq*s.Slope/s.DirDotY) / s.DirDotY
	return cg.Coefficients{Theta: 1, Beta: max(0, beta)}
}

func ExampleDirection() {
	result, err := cg.Minimize(context.Background(), rosenbrock, []float64{-1.2, 1}, &cg.Settings{Direction: Wary{Weight: 1}})
	fmt.Printf("%.4f %v\n", result.X, err)
	// Output: [1.0000 1.0000] <nil>
}

func ExampleProblem_bounds() {
	p := rosenbrock
	p.Lower = []float64{0, math.Inf(-1)}
	p.Upper = []float64{0.5, math.Inf(1)}
	result, err := cg.Minimize(context.Background(), p, []float64{-1.2, 1}, nil)
	fmt.Printf("%v %.4f %v\n", result.X[0], result.X[1], err)
	// Output: 0.5 0.2500 <nil>
}

func ExampleWorkspace_Resume() {
	ctx, p := context.Background(), rosenbrock
	var first, second cg.Workspace
	var file bytes.Buffer
	stopped, _ := first.Minimize(ctx, p, []float64{-1.2, 1}, &cg.Settings{MaxIterations: 10})

	if _, err := first.WriteTo(&file); err != nil {
		log.Fatal(err)
	}
	// Later, in any process:
	if _, err := second.ReadFrom(&file); err != nil {
		log.Fatal(err)
	}
	result, err := second.Resume(ctx, p, nil)

	fmt.Println(stopped.Status, "and then", result.Status, err)
	// Output: iteration limit and then converged <nil>
}

func ExampleStepper() {
	simulate := func(x []float64) (float64, []float64) { return math.Cosh(x[0] - 3), []float64{math.Sinh(x[0] - 3)} }

	stepper, err := cg.NewStepper(cg.Problem{}, []float64{1}, nil)
	if err != nil {
		log.Fatal(err)
	}
	for x, ok := stepper.Ask(); ok; x, ok = stepper.Ask() {
		if err := stepper.Tell(simulate(x)); err != nil {
			log.Fatal(err)
		}
	}
	result, err := stepper.Close()

	fmt.Printf("%.4f %v\n", result.X, err)
	// Output: [3.0000] <nil>
}

func ExampleDiagonalPreconditioner() {
	// The bowl is (x₀ − 1)² + 2(x₁ − 1)² + 3(x₂ − 1)².
	preconditioner, err := cg.DiagonalPreconditioner([]float64{2, 4, 6})
	if err != nil {
		log.Fatal(err)
	}
	result, err := cg.Minimize(context.Background(), bowl, []float64{5, 5, 5}, &cg.Settings{Preconditioner: preconditioner})
	fmt.Println(result.X, result.Iterations, err)
	// Output: [1 1 1] 1 <nil>
}

func ExampleCheckGradient() {
	p := cg.Problem{FuncGrad: func(grad, x []float64) float64 {
		grad[0], grad[1] = 2*x[0], x[1] // lacks a factor of 2
		return x[0]*x[0] + x[1]*x[1]
	}}
	fmt.Println(cg.CheckGradient(p, []float64{0.3, 0.7}))
	// Output: cg: wrong gradient in 1 of 2 entries: grad[1] is 0.7 but differences give 1.4
}

func ExampleHistory() {
	var history cg.History
	result, err := cg.Minimize(context.Background(), bowl, []float64{0, 0, 0}, &cg.Settings{Callback: history.Record})
	fmt.Println(history.F[0], len(history.F) == result.Iterations+1, err)
	// Output: 6 true <nil>
}
