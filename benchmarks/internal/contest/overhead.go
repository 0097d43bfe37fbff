package contest

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/nlcg/nlcg/cg"
)

// A Track is a problem that no solver finishes in the given iterations, on which
// to time the solver itself.
type Track struct {
	cg.Problem // whose FuncGrad accepts a nil gradient
	X0         []float64
	Iterations int
}

// Valley is the chained Rosenbrock function. Its runs are long enough to fill any
// solver's memory.
func Valley(n int) Track {
	t := Track{cg.Problem{FuncGrad: rosenbrock}, make([]float64, n), 40}
	if n >= 100 && n < 10_000 {
		t.Iterations = 400
	}
	for i := range t.X0 {
		t.X0[i] = math.Sin(float64(i)) - 0.5
	}
	return t
}

func rosenbrock(grad, x []float64) (f float64) {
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
	return f
}

// Fenced is a Valley with bounds on every variable, of which a few hold.
func Fenced(n int) Track {
	t := Valley(n)
	t.Lower, t.Upper = slices.Repeat([]float64{-2}, n), slices.Repeat([]float64{2}, n)
	for i := 0; i < n; i += 50 {
		t.Lower[i] = 0.1
	}
	return t
}

// Beam is a badly conditioned quadratic, on which the default keeps all its pairs.
func Beam(n int) Track {
	t := Valley(n)
	t.FuncGrad = func(grad, x []float64) (f float64) {
		clear(grad)
		for i := 2; i < len(x); i++ {
			bend := x[i] - 2*x[i-1] + x[i-2]
			if f += bend * bend / 2; grad != nil {
				grad[i], grad[i-1], grad[i-2] = bend, grad[i-1]-2*bend, grad[i-2]+bend
			}
		}
		return f
	}
	return t
}

// Overhead times a warm solver. It reports the time outside the objective, and
// returns that and the evaluations for one run. A gradient asked for just after a
// value is part of the same evaluation.
func Overhead(b *testing.B, s Solver, t Track) (outside time.Duration, evaluations int) {
	s.Run(t.Problem, t.X0, t.Iterations)
	var inside time.Duration
	p, awaitsGrad := t.Problem, false
	p.FuncGrad = func(grad, x []float64) float64 {
		start := time.Now()
		if grad == nil || !awaitsGrad {
			evaluations++
		}
		awaitsGrad = grad == nil
		f := t.FuncGrad(grad, x)
		inside += time.Since(start)
		return f
	}
	for b.Loop() {
		s.Run(p, t.X0, t.Iterations)
	}
	outside, evaluations = (b.Elapsed()-inside)/time.Duration(b.N), evaluations/b.N
	each := float64(outside) / float64(len(t.X0))
	b.ReportMetric(each/float64(evaluations), "ns/variable/evaluation")
	b.ReportMetric(each/float64(t.Iterations), "ns/variable/iteration")
	return outside, evaluations
}
