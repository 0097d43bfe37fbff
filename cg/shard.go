package cg

import (
	"context"
	"errors"
	"fmt"
	"hash/fnv"

	"github.com/nlcg/nlcg/internal/scalar"
	"github.com/nlcg/nlcg/internal/space"
	"github.com/nlcg/nlcg/internal/validate"
)

// A Reducer joins the processes of a sharded run. Package mpi has one.
//
// Each process calls [Minimize] with the same settings, and with its own slice of x0
// and of any bounds. Its FuncGrad returns its share of f, and fills its slice of the
// whole gradient. All processes call their objectives equally often, so these may
// exchange data. Each Result has that process's X and Grad, and the whole F and
// GradNorm.
//
// An iteration takes 2 all-reduces with a named Direction and 4 without, and one more
// for each further trial. A cancellation on any process ends them all at the next
// evaluation, and a callback's stop at the next iterate. Differences, separate Func
// and Grad, and preconditioners are refused.
type Reducer interface {
	// AllReduce replaces the first maxima values by their largest over all processes,
	// and the rest by their sums. Every process must receive the same bits.
	AllReduce(values []float64, maxima int) error
}

// The alarms that ride with all-reduces, by rising urgency.
const (
	stopAlarm = iota + 1
	cancelAlarm
)

var errCancelledElsewhere = fmt.Errorf("on another process: %w", context.Canceled)

func cancelledSomewhere(in *space.Space) bool {
	alarm, err := in.Runner().Heard()
	return alarm >= cancelAlarm || err != nil
}

// agreeToStop turns this process's wish to stop into a decision that all share.
func (s *solver) agreeToStop(wish bool) bool {
	if !s.line.sharded() {
		return wish
	}
	if wish {
		s.space.Runner().Raise(stopAlarm)
	}
	alarm, _ := s.space.Runner().Heard()
	return alarm == stopAlarm
}

// A layout is the shape of a problem, on this process and on all.
type layout struct {
	sizes
	box   scalar.Box
	boxed bool // on any process
}

// admit checks a run's input, given any fault already found in it and the counts from
// which it begins. In a sharded run it fails on all processes or on none.
func (s *solver) admit(ctx context.Context, p *Problem, x0 []float64, set *Settings, fault error, begins [3]int) (shape layout, err error) {
	if err = fault; ctx == nil {
		err = errors.New("the context is nil; pass context.Background()")
	}
	sharded := set != nil && set.Reducer != nil && validate.Part("", set.Reducer) == nil
	switch {
	case err != nil || !sharded:
	case p.FuncGrad == nil:
		err = errors.New("a sharded run needs Problem.FuncGrad; differences and a separate Grad cannot be sharded")
	case set.Preconditioner != nil:
		err = errors.New("a sharded run cannot use Settings.Preconditioner")
	}
	if err != nil {
		err = fmt.Errorf("%w: %w", ErrInvalidInput, err)
	} else if err = set.Validate(); err == nil {
		shape.box = p.box()
	}
	shape.sizes = sizes{len(x0), len(x0), len(x0)}
	shape.boxed = shape.box.Lower != nil || shape.box.Upper != nil || shape.box.L1 != nil
	if sharded {
		s.space.Runner().Join(set.Reducer)
		err = s.agree(&shape, set, begins, err)
	}
	return shape, err
}

// agree shares the layout and any fault in the input, and checks that the processes
// would take the same decisions.
func (s *solver) agree(shape *layout, set *Settings, begins [3]int, fault error) error {
	flag := func(holds bool) float64 {
		if holds {
			return 1
		}
		return 0
	}
	digest := fnv.New32a() // 32 bits are exact in a float64
	fmt.Fprintf(digest, "%T %T %v", set.Direction, set.LineSearch, []any{
		set.GradTol, set.RelGradTol, set.Norm, set.MaxIterations, set.MaxEvaluations, set.Memory,
		set.Restart, set.FirstStep, set.NextStep, set.MaxStep, begins,
	})
	mine, n := float64(digest.Sum32()), float64(shape.here)
	all := []float64{flag(fault != nil), flag(shape.boxed), mine, -mine, n, n}
	s.space.Runner().Combine(all, len(all)-1)
	shape.boxed, shape.largest, shape.total = all[1] > 0, int(all[4]), int(all[5])
	switch _, lost := s.space.Runner().Heard(); {
	case fault != nil:
		return fault
	case lost != nil:
		return fmt.Errorf("%w: Settings.Reducer failed: %w", ErrInvalidInput, lost)
	case all[0] > 0:
		return fmt.Errorf("%w: on another process, whose error names the cause", ErrInvalidInput)
	case all[2] != -all[3]:
		return fmt.Errorf("%w: the processes differ in their Settings, or in the point from which they resume", ErrInvalidInput)
	}
	return nil
}
