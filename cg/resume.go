package cg

import (
	"context"
	"errors"
	"fmt"

	"github.com/nlcg/nlcg/internal/scalar"
)

// Resume goes on from where the last run in w ended, or from what
// [Workspace.ReadFrom] loaded. Counts and limits run from the first start.
//
// The Problem must be the same, and the last Result's slices unchanged. The Settings
// may differ. If they differ only in their limits, callback and workers, a run that
// MaxIterations or its callback ended goes on with the same bits and counts as one
// that was never stopped, on the same release and architecture. After any other
// end, it goes on from Result.X with the curvature that it had learned.
func (w *Workspace) Resume(ctx context.Context, p Problem, s *Settings) (Result, error) {
	solver := w.ready()
	defer solver.close()
	var x []float64
	fault := errNoRun
	if solver.atRest {
		x = solver.space.At.X
		fault = solver.checkResume(&p)
	}
	shape, err := solver.admit(ctx, &p, x, s, fault, [...]int{solver.iterations, solver.objective.Calls, 1 + int(solver.next)})
	if err == nil && shape.total != solver.space.Total {
		err = fmt.Errorf("%w: the run had %d variables on all processes, and now has %d", ErrInvalidInput, solver.space.Total, shape.total)
	}
	if err == nil && shape.boxed != solver.space.Boxed {
		err = fmt.Errorf("%w: only one of the Problem and the run has bounds or L1; %s", ErrInvalidInput, changedProblem)
	}
	if err != nil {
		return invalidResult(), err
	}
	return solver.result(ctx, solver.resume(ctx, &p, s, shape))
}

const changedProblem = "to solve a changed problem, use MinimizeWarm"

// checkResume reports a problem that cannot be the one that the run was solving.
func (s *solver) checkResume(p *Problem) error {
	if err := checkInput(*p, s.space.At.X, "the run to resume"); err != nil {
		return err
	}
	if differenced := p.FuncGrad == nil && p.Grad == nil; differenced != s.objective.TookDifferences() {
		return errors.New("only one of the Problem and the run has a gradient; " + changedProblem)
	}
	if i := s.space.Misfit(p.box()); i >= 0 {
		return fmt.Errorf("the bounds or L1 weight of variable %d are not the run's; %s", i, changedProblem)
	}
	return nil
}

func (s *solver) resume(ctx context.Context, p *Problem, settings *Settings, shape layout) ending {
	method, goal, euclidean := s.method, s.judge.Goal, s.space.Euclidean
	options := s.configure(ctx, p, settings, shape, true)
	s.space.Attach(&options)
	if at := s.space.At; !scalar.Finite(at.F + at.Norm) {
		s.next = restart
		return s.solve()
	}
	s.judge.SetGoal(s.goal())
	s.shareGoal()
	if s.space.Euclidean != euclidean {
		s.space.Remeasure()
	}
	s.tested = s.tested && s.judge.Goal == goal && s.space.Euclidean == euclidean
	if s.next == advance && (s.method != method || !s.method.canAdvance()) {
		s.next = regrade
	}
	return s.finish(s.iterate())
}

// MinimizeWarm is [Workspace.Minimize] for a problem much like the last one in w, such
// as the next on a regularisation path. It begins with the curvature learned there.
// That needs the default Direction and the same number of variables in both runs;
// otherwise it begins afresh. It gains most where Settings.Memory is well above that number.
func (w *Workspace) MinimizeWarm(ctx context.Context, p Problem, x0 []float64, s *Settings) (Result, error) {
	return w.ready().minimize(ctx, &p, x0, s, true)
}
