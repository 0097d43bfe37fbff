package bench

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/nlcg/nlcg/cg"
	"github.com/nlcg/nlcg/internal/scalar"
	"github.com/nlcg/nlcg/testfuncs"
	"gonum.org/v1/gonum/floats"
)

// The statuses that a Record may have beside those of cg.
const (
	statusPanic       = "panic"
	statusTimeLimit   = "time limit"
	statusUnconfirmed = "unconfirmed"
)

// grace is how long a run has to notice that its context has ended.
const grace = 200 * time.Millisecond

// A runner makes one run at a time, reusing memory.
type runner struct {
	options   *Options
	workspace *cg.Workspace
}

// measure makes a run and its repeats. It reports false if ctx cut the run short.
func (r *runner) measure(ctx context.Context, s Solver, c testfuncs.Case) (_ Record, finished bool) {
	record := r.guarded(ctx, s, c)
	for k := 1; k < r.options.Repeats && record.Solved; k++ {
		if again := r.guarded(ctx, s, c); again.Solved {
			record.Seconds = min(record.Seconds, again.Seconds)
		}
	}
	if record.Status == cg.Cancelled.String() {
		record.Status = statusTimeLimit
		return record, ctx.Err() == nil
	}
	return record, true
}

// guarded makes a run on a goroutine of its own, so that it can be given up.
func (r *runner) guarded(ctx context.Context, s Solver, c testfuncs.Case) Record {
	if r.options.TimeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, r.options.TimeLimit)
		defer cancel()
	}
	if r.workspace == nil {
		r.workspace = new(cg.Workspace)
	}
	blank := Record{Problem: c.Name, N: len(c.X0), Solver: s.Name, F: math.NaN(), GradNorm: math.NaN()}
	settings := r.options.settings(s)
	blank.Start, blank.Search, blank.Settings = describeStart(c.X0), describeSearch(settings), describeSettings(settings, r.options.TimeLimit)
	outcome, start := make(chan Record, 1), time.Now()
	go func(w *cg.Workspace, record Record) {
		defer func() {
			if cause := recover(); cause != nil || record.Status == "" {
				record.Status, record.Detail = statusPanic, fmt.Sprint(cause)
			}
			outcome <- record
		}()
		record.solve(ctx, w, c, settings)
	}(r.workspace, blank)

	select {
	case record := <-outcome:
		return record
	case <-ctx.Done():
	}
	select {
	case record := <-outcome:
		return record
	case <-time.After(grace):
		r.workspace = nil // the stuck run keeps it
		blank.Status, blank.Detail, blank.Seconds = cg.Cancelled.String(), "abandoned", time.Since(start).Seconds()
		return blank
	}
}

// solve fills in the record from a run.
func (r *Record) solve(ctx context.Context, w *cg.Workspace, c testfuncs.Case, s *cg.Settings) {
	start := time.Now()
	result, err := w.Minimize(ctx, c.Problem, c.X0, s)
	r.Seconds = time.Since(start).Seconds()
	r.Iterations, r.Evaluations, r.Restarts, r.Gradients = result.Iterations, result.Evaluations, result.Restarts, result.Gradients
	r.F, r.GradNorm, r.Status = result.F, result.GradNorm, result.Status.String()
	switch result.Status {
	case cg.InvalidInput:
		r.Detail = err.Error()
	case cg.Converged:
		if r.Solved = confirm(c, result.X, s); !r.Solved {
			r.Status, r.Detail = statusUnconfirmed, "the gradient fails the test when evaluated again"
		}
	}
}

// confirm repeats the gradient test at x from a fresh evaluation. Without a
// gradient to evaluate, it takes the solver's word.
func confirm(c testfuncs.Case, x []float64, s *cg.Settings) bool {
	if c.Problem.FuncGrad == nil && c.Problem.Grad == nil {
		return true
	}
	tolerance := s.GradTol
	if s.RelGradTol > 0 {
		tolerance = max(tolerance, s.RelGradTol*gradNorm(c.Problem, c.X0, s.Norm))
	}
	const summationOrder = 1 + 1e-12
	return gradNorm(c.Problem, x, s.Norm) <= tolerance*summationOrder
}

// gradNorm returns the norm of the least subgradient at x, or NaN if that or f is not finite.
func gradNorm(p cg.Problem, x []float64, norm cg.Norm) float64 {
	x, box := slices.Clone(x), scalar.Box{Lower: p.Lower, Upper: p.Upper, L1: p.L1}
	for i := range x {
		x[i] = box.Clamp(i, x[i])
	}
	f, grad := 0.0, make([]float64, len(x))
	if p.FuncGrad != nil {
		f = p.FuncGrad(grad, x)
	} else {
		f = p.Func(x)
		p.Grad(grad, x)
	}
	for i := range grad {
		grad[i] = box.Subgradient(i, x[i], grad[i])
	}
	switch {
	case math.IsNaN(f) || math.IsInf(f, 0) || floats.HasNaN(grad):
		return math.NaN()
	case norm == cg.EuclideanNorm:
		return floats.Norm(grad, 2)
	}
	return floats.Norm(grad, math.Inf(1))
}
