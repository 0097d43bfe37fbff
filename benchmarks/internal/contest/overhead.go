package contest

import (
	"math"
	"testing"
	"time"
)

// Iterations is the length of a timed run. No solver finishes so soon.
const Iterations = 40

// A Valley is the chained Rosenbrock function, timing and counting its calls.
type Valley struct {
	X0          []float64
	Inside      time.Duration
	Evaluations int
	awaitsGrad  bool // whether the last call asked for f alone
}

// NewValley returns the function in n variables.
func NewValley(n int) *Valley {
	v := &Valley{X0: make([]float64, n)}
	for i := range v.X0 {
		v.X0[i] = math.Sin(float64(i)) - 0.5
	}
	return v
}

// Evaluate is an [Objective]. A gradient asked for just after a value is part
// of the same evaluation.
func (v *Valley) Evaluate(grad, x []float64) (f float64) {
	start := time.Now()
	if grad == nil || !v.awaitsGrad {
		v.Evaluations++
	}
	v.awaitsGrad = grad == nil
	pull := 0.0 // of the term before on x[i]
	for i := 1; i < len(x); i++ {
		a := x[i-1]
		off, short := x[i]-a*a, 1-a
		f += 100*off*off + short*short
		if grad != nil {
			grad[i-1], pull = pull-400*a*off-2*short, 200*off
		}
	}
	if grad != nil {
		grad[len(x)-1] = pull
	}
	v.Inside += time.Since(start)
	return f
}

// Overhead times a warm solver on a Valley of n variables. It reports the time
// outside the objective, and returns that and the evaluations for one run.
func Overhead(b *testing.B, s Solver, n int) (outside time.Duration, evaluations int) {
	v := NewValley(n)
	s.Run(v.Evaluate, v.X0, Iterations)
	v.Inside, v.Evaluations = 0, 0
	for b.Loop() {
		s.Run(v.Evaluate, v.X0, Iterations)
	}
	outside, evaluations = (b.Elapsed()-v.Inside)/time.Duration(b.N), v.Evaluations/b.N
	b.ReportMetric(float64(outside)/float64(n)/float64(evaluations), "ns/variable/evaluation")
	b.ReportMetric(float64(outside)/float64(n)/Iterations, "ns/variable/iteration")
	return outside, evaluations
}
