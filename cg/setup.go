package cg

import (
	"context"

	"github.com/nlcg/nlcg/internal/objective"
	"github.com/nlcg/nlcg/internal/space"
	"github.com/nlcg/nlcg/internal/verdict"
)

// configure takes in the problem and the settings, and returns the space's options.
// With carry, a method that stays in use keeps what it has learned.
func (s *solver) configure(ctx context.Context, p *Problem, settings *Settings, shape layout, carry bool) space.Options {
	s.settings, s.atRest = Settings{}, false
	if settings != nil {
		s.settings = *settings
	}
	set, before := &s.settings, s.method
	set.fillDefaults()
	if s.method = &s.rule; set.Direction == nil {
		s.method = &s.limited
	}
	s.history.search, _ = set.LineSearch.(observer)
	width, share := s.method.reset(&s.space, set, shape.sizes, carry && s.method == before)
	s.objective.Attach(ctx, &objective.Options{
		Functions: p.functions(), Box: shape.box,
		Budget: set.MaxEvaluations, Goroutines: set.ConcurrentCalls, Euclidean: set.Norm == EuclideanNorm, Collective: set.Reducer != nil,
	})
	s.line.space, s.line.objective, s.line.judge = &s.space, &s.objective, &s.judge
	return space.Options{
		Euclidean: set.Norm == EuclideanNorm, Workers: set.Workers, Share: share, Width: width,
		Preconditioner: set.Preconditioner, Box: shape.box, Boxed: shape.boxed, Total: shape.total,
	}
}

// reset readies the parts for a run from x0, which if warm keeps the matrix.
func (s *solver) reset(ctx context.Context, p *Problem, x0 []float64, settings *Settings, shape layout, warm bool) {
	options := s.configure(ctx, p, settings, shape, warm)
	if s.counts = (counts{}); warm {
		s.next = regrade
	}
	s.history.memory, s.history.seen, s.history.slack, s.line.Slack = s.history.memory[:0], 0, 0, 0
	s.space.Reset(x0, &options)
	s.objective.Reset(len(x0))
	s.judge.Begin(verdict.Iterate{}, s.goal(), 0)
}

// close stops the workers, and lets go of the caller's functions.
func (s *solver) close() {
	s.space.Close()
	s.objective.Close()
	s.settings, s.history.search = Settings{}, nil
}

// goal returns when the run has converged.
func (s *solver) goal() verdict.Goal {
	// A quasi-Newton step by differences is dear, and near a minimum gains much at once.
	const defaultGradTol, patience, dearPatience = 1e-6, 10, 2
	goal := verdict.Goal{GradTol: s.settings.GradTol, RelGradTol: s.settings.RelGradTol, Patience: patience}
	if goal.Automatic = goal.GradTol == 0 && goal.RelGradTol == 0; goal.Automatic {
		goal.GradTol = defaultGradTol
	}
	if s.objective.Differenced() && s.settings.Direction == nil {
		goal.Patience = dearPatience
	}
	return goal
}
