package cg

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nlcg/nlcg/internal/scalar"
)

// Minimize finds a local minimum of p, starting from x0, which it does not
// modify. Nil settings mean the defaults.
//
// The error is nil only if the run converged or the callback stopped it; the
// Result is meaningful either way. The context is checked around every
// evaluation, so an objective reports its own failure by cancelling a context
// from [context.WithCancelCause]. The error then wraps the cause, and what that
// call returned is ignored.
func Minimize(ctx context.Context, p Problem, x0 []float64, s *Settings) (Result, error) {
	return new(Workspace).Minimize(ctx, p, x0, s)
}

// A Workspace keeps a solver's memory between runs. The zero value is ready. It
// serves one run at a time, and must not be copied after use.
type Workspace struct{ solver solver }

// Minimize is [Minimize] in w's memory. Once w is warm, it allocates nothing but
// the error that it may return. The Result's slices belong to w: they last until
// the next call, and may be passed to it as x0.
func (w *Workspace) Minimize(ctx context.Context, p Problem, x0 []float64, s *Settings) (Result, error) {
	err := checkInput(p, x0)
	if ctx == nil {
		err = errors.New("the context is nil; pass context.Background()")
	}
	if err != nil {
		return Result{F: math.NaN(), GradNorm: math.NaN()}, fmt.Errorf("%w: %w", ErrInvalidInput, err)
	}
	if err := s.Validate(); err != nil {
		return Result{F: math.NaN(), GradNorm: math.NaN()}, err
	}
	w.solver.reset(ctx, p, x0, s)
	defer w.solver.close()
	return w.solver.result(ctx, w.solver.solve())
}

func checkInput(p Problem, x0 []float64) error {
	switch {
	case p.FuncGrad == nil && p.Func == nil:
		return errors.New("the Problem has no objective; set FuncGrad or Func")
	case len(x0) == 0:
		return errors.New("x0 is empty")
	}
	if slices.ContainsFunc(p.Lower, scalar.Finite) || slices.ContainsFunc(p.Upper, scalar.Finite) {
		return errors.New("the Problem has a finite bound, which is not supported")
	}
	if i := scalar.FirstNotFinite(x0); i >= 0 {
		return fmt.Errorf("x0[%d] is %v; it must be finite", i, x0[i])
	}
	return nil
}
