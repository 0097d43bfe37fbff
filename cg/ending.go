package cg

import (
	"cmp"
	"context"
	"fmt"

	"github.com/nlcg/nlcg/internal/objective"
	"github.com/nlcg/nlcg/internal/verdict"
)

// An ending is why a run ends, with any error that caused it. The zero value
// means that the run goes on.
type ending struct {
	reason verdict.Reason
	cause  error
}

func (e ending) isSet() bool { return e.reason != verdict.None }

var haltReasons = [...]verdict.Reason{objective.Exhausted: verdict.Evaluations, objective.Cancelled: verdict.Cancelled}

func halted(h objective.Halt) ending { return ending{reason: haltReasons[h]} }

// preconditionerFault returns the ending for a method's error, which may be nil.
func preconditionerFault(err error) ending {
	if err == nil {
		return ending{}
	}
	return ending{verdict.BadPreconditioner, err}
}

// explanations gives each reason its status and, if it is a failure, its error and remedy.
var explanations = [...]struct {
	status Status
	err    error
	advice string
}{
	verdict.Converged: {status: Converged},
	verdict.Precise:   {status: PrecisionReached},
	verdict.Sliding: {Unbounded, ErrUnbounded,
		"f keeps falling more steeply towards the edge of its domain, so it may be unbounded; set bounds, or change variables"},
	verdict.Jammed: {SearchFailed, ErrSearchFailed,
		"f can still fall along one variable, but the directions miss it; rescale the variables, or leave Direction nil"},
	verdict.Kink:        {SearchFailed, ErrSearchFailed, "the slope of f jumps at X; smooth the kink, or state it as bounds or L1"},
	verdict.Stopped:     {status: Stopped},
	verdict.Iterations:  {IterationLimit, ErrIterationLimit, "raise MaxIterations, or go on with Workspace.Resume"},
	verdict.Evaluations: {EvaluationLimit, ErrEvaluationLimit, "raise MaxEvaluations, or go on with Workspace.Resume"},
	verdict.Cancelled:   {Cancelled, ErrCancelled, "the run was cut short"},
	verdict.Rounding: {RoundingLimit, ErrRoundingLimit,
		"no step improves on X at this precision; raise GradTol, or rescale the variables"},
	verdict.Differences: {RoundingLimit, ErrRoundingLimit,
		"finite differences are too coarse for the tolerance; supply the gradient, or raise GradTol"},
	verdict.WrongGradient: {SearchFailed, ErrSearchFailed,
		"the values of f disagree with its slope; check the gradient with CheckGradient, and that f is smooth"},
	verdict.SearchFailed: {SearchFailed, ErrSearchFailed,
		"check the gradient with CheckGradient, and that f is smooth; the search said"},
	verdict.BadStart: {NotFinite, ErrNotFinite, "start inside the objective's domain"},
	verdict.Edge: {NotFinite, ErrNotFinite,
		"f or its gradient is not finite just downhill of X; if the minimum is on the domain's edge, set bounds"},
	verdict.Unbounded:         {Unbounded, ErrUnbounded, "f falls without limit; check its sign, or start nearer a local minimum"},
	verdict.BadPreconditioner: {BadPreconditioner, ErrBadPreconditioner, "check Settings.Preconditioner"},
}

// result puts an ending in the caller's terms.
func (s *solver) result(ctx context.Context, end ending) (Result, error) {
	at, n := s.space.At, len(s.space.At.X)
	s.atRest = true
	_, lost := s.space.Runner().Heard()
	if lost != nil {
		end = ending{verdict.Cancelled, fmt.Errorf("the Reducer failed: %w", lost)}
	}
	result := Result{
		X: at.X[:n:n], Grad: at.Grad[:n:n], F: at.F, GradNorm: at.Norm, Status: explanations[end.reason].status,
		Iterations: s.iterations, Evaluations: s.objective.Calls, Restarts: s.restarts, Gradients: s.objective.Gradients,
	}
	if explanations[end.reason].err == nil {
		return result, nil
	}
	err := &runError{end, nil, at.F, at.Norm, s.judge.Tolerance, result.Iterations, result.Evaluations, ""}
	if limited := end.reason == verdict.Iterations || end.reason == verdict.Evaluations; limited &&
		s.settings.Direction != nil && s.settings.Restart.Powell == 0 {
		err.hint = "; if the rule has jammed, restarts may free it, as with Restart{Powell: 0.2}"
	}
	if end.reason == verdict.Cancelled && lost == nil {
		err.cause, err.contextErr = cmp.Or(context.Cause(ctx), errCancelledElsewhere), ctx.Err()
	}
	return result, err
}

// A runError is an ending with the run's numbers. It is formatted only on demand.
type runError struct {
	ending
	contextErr              error
	f, norm, tolerance      float64
	iterations, evaluations int
	hint                    string
}

func (e *runError) Error() string {
	x := explanations[e.reason]
	text := fmt.Sprintf("%v (iterations %d, evaluations %d, f = %.10g, gradient norm %.3g, tolerance %.3g): %s",
		x.err, e.iterations, e.evaluations, e.f, e.norm, e.tolerance, x.advice+e.hint)
	if e.cause != nil {
		text += ": " + e.cause.Error()
	}
	return text
}

func (e *runError) Unwrap() (wrapped []error) {
	for _, err := range []error{e.cause, e.contextErr, explanations[e.reason].err} {
		if err != nil {
			wrapped = append(wrapped, err)
		}
	}
	return wrapped
}
