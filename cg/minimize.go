package cg

import (
	"context"
	"math"
)

// Minimize finds a local minimum of p, starting from x0, which it does not
// modify. Nil settings mean the defaults.
//
// The error is nil only if X is a solution or the callback stopped the run; the
// Result is meaningful either way. The context is checked around every
// evaluation, so an objective reports its own failure by cancelling a context
// from [context.WithCancelCause]. The error then wraps the cause, and what that
// call returned is ignored.
func Minimize(ctx context.Context, p Problem, x0 []float64, s *Settings) (Result, error) {
	return new(Workspace).Minimize(ctx, p, x0, s)
}

// A Workspace keeps a solver's memory between runs. The zero value is ready. It
// serves one run at a time, and must not be copied after use.
type Workspace struct{ solver *solver }

func (w *Workspace) ready() *solver {
	if w.solver == nil {
		w.solver = new(solver)
	}
	return w.solver
}

// Minimize is [Minimize] in w's memory. Once w is warm, it allocates nothing but
// the error that it may return. The Result's slices belong to w: they last until
// the next call, and may be passed to it as x0.
func (w *Workspace) Minimize(ctx context.Context, p Problem, x0 []float64, s *Settings) (Result, error) {
	return w.ready().minimize(ctx, &p, x0, s, false)
}

func (s *solver) minimize(ctx context.Context, p *Problem, x0 []float64, settings *Settings, warm bool) (Result, error) {
	defer s.close()
	var begins [3]int
	if warm = warm && s.atRest && s.method == &s.limited && s.limited.store.Holds(len(x0)); warm {
		begins[0] = s.iterations + 1
	}
	shape, err := s.admit(ctx, p, x0, settings, checkInput(*p, x0, "x0"), begins)
	if err != nil {
		return invalidResult(), err
	}
	s.reset(ctx, p, x0, settings, shape, warm)
	return s.result(ctx, s.solve())
}

func invalidResult() Result { return Result{F: math.NaN(), GradNorm: math.NaN()} }
