// Package objective makes the calls of the user's functions. It keeps the budget,
// watches the context, takes finite differences and holds the noise measured in f.
// It never sees a direction.
package objective

import (
	"context"
	"math"

	"github.com/nlcg/nlcg/internal/scalar"
)

// Functions are the user's, as in cg.Problem.
type Functions struct {
	FuncGrad func(grad, x []float64) float64
	Func     func(x []float64) float64
	Grad     func(grad, x []float64)
}

// A Halt is why no more calls may be made.
type Halt int

// The halts.
const (
	None      Halt = iota
	Exhausted      // the budget is spent
	Cancelled      // the context has ended
)

// An Objective is ready after Reset.
type Objective struct {
	Calls int     // of FuncGrad or Func
	Noise float64 // the rounding error measured in f, or 0

	functions   Functions
	ctx         context.Context // nil if it never ends
	budget      int
	differences differences
}

// Reset begins a run from x0.
func (o *Objective) Reset(ctx context.Context, f Functions, budget int, x0 []float64) {
	if ctx == context.Background() {
		ctx = nil // saves a call for each evaluation
	}
	o.Calls, o.Noise, o.functions, o.ctx, o.budget = 0, 0, f, ctx, budget
	if o.Differenced() {
		o.differences.reset(x0)
	}
}

// Close lets go of the caller's functions and context.
func (o *Objective) Close() { o.functions, o.ctx = Functions{}, nil }

// Differenced reports whether gradients come from finite differences.
func (o *Objective) Differenced() bool { return o.functions.FuncGrad == nil && o.functions.Grad == nil }

// Joint reports whether each value comes with its gradient.
func (o *Objective) Joint() bool { return o.functions.FuncGrad != nil }

// Rounding returns the error assumed in a value f.
func (o *Objective) Rounding(f float64) float64 {
	return max(o.Noise, scalar.RelativeNoise*math.Abs(f))
}

// Permit checks the context and the budget.
func (o *Objective) Permit() Halt {
	if halt := o.watch(); halt != None || o.Calls < o.budget {
		return halt
	}
	return Exhausted
}

func (o *Objective) watch() Halt {
	if o.ctx != nil && o.ctx.Err() != nil {
		return Cancelled
	}
	return None
}

// Value spends a call, which Permit has allowed, on f at x. A halt means that the
// context ended meanwhile, so the value is not to be trusted.
func (o *Objective) Value(grad, x []float64) (f float64, _ Halt) {
	o.Calls++
	n := len(x)
	if o.Joint() {
		f = o.functions.FuncGrad(grad[:n:n], x[:n:n])
	} else {
		f = o.functions.Func(x[:n:n])
	}
	return f, o.watch()
}

// Gradient fills grad, if the call of Value just before, which gave f, has not.
// It returns the norm of the gradient's error, where that is known.
func (o *Objective) Gradient(grad, x []float64, f float64) (doubt float64, _ Halt) {
	switch {
	case o.Joint():
		return 0, None
	case o.Differenced():
		return o.differenceGradient(grad, x, f)
	}
	n := len(x)
	o.functions.Grad(grad[:n:n], x[:n:n])
	return 0, o.watch()
}
