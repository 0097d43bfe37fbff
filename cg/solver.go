package cg

import (
	"context"
	"fmt"
	"math"

	"github.com/nlcg/nlcg/internal/objective"
	"github.com/nlcg/nlcg/internal/scalar"
	"github.com/nlcg/nlcg/internal/space"
	"github.com/nlcg/nlcg/internal/verdict"
)

// iterate is the algorithm: test, direction, search, accept.
func (s *solver) iterate() ending {
	for {
		if end := s.test(); end.isSet() {
			return end
		}
		if end := s.turn(); end.isSet() {
			return end
		}
		if found := s.search(); found.succeeded() {
			s.accept()
			s.judge.SearchSucceeded()
		} else if end := s.recover(found); end.isSet() {
			return end
		}
	}
}

// A solver joins the parts of a run. Their memory outlasts it.
type solver struct {
	space     space.Space
	objective objective.Objective
	judge     verdict.Judge
	line      line

	method  method // one of the next two
	rule    ruleMethod
	limited limitedMethod
	last    lastStep

	settings Settings
	counts
}

// counts are the loop's own state.
type counts struct {
	iterations, restarts int
	reported             int // iterates that the callback has seen
	mustRestart          bool
}

func (s *solver) reset(ctx context.Context, p Problem, x0 []float64, settings *Settings) {
	s.settings, s.counts = Settings{}, counts{mustRestart: true}
	if settings != nil {
		s.settings = *settings
	}
	set := &s.settings
	set.fillDefaults()
	s.judge = verdict.Judge{Tolerance: set.GradTol}

	if s.method = &s.rule; set.Direction == nil {
		s.method = &s.limited
	}
	width, share := s.method.reset(&s.space, set, len(x0))
	s.space.Reset(x0, space.Options{
		Euclidean: set.Norm == EuclideanNorm, Workers: set.Workers, Share: share, Width: width, Preconditioner: set.Preconditioner,
	})
	s.objective.Reset(ctx, objective.Functions{FuncGrad: p.FuncGrad, Func: p.Func, Grad: p.Grad}, set.MaxEvaluations, s.space.At.X)
	s.objective.Aim(set.GradTol, set.Norm == EuclideanNorm)
	s.line.space, s.line.objective, s.line.judge = &s.space, &s.objective, &s.judge
}

// close stops the workers, and lets go of the caller's functions.
func (s *solver) close() {
	s.space.Close()
	s.objective.Close()
	s.settings = Settings{}
}

// solve evaluates the start and iterates. If coarse differences bring the run
// to an end, it goes on with fine ones.
func (s *solver) solve() ending {
	if end := s.begin(); end.isSet() {
		return end
	}
	end := s.iterate()
	if s.objective.Coarse() && (end.reason == verdict.Converged || end.reason == verdict.Differences) {
		if end = s.refineDifferences(); !end.isSet() {
			end = s.iterate()
		}
	}
	return end
}

// begin evaluates x0 and sets the scales that depend on it.
func (s *solver) begin() ending {
	at, o := s.space.At, &s.objective
	halt := o.Permit()
	if halt == objective.None {
		at.F, halt = o.Value(at.Grad, at.X)
	}
	hasGradient := o.Joint() && o.Calls > 0
	if halt == objective.None && scalar.Finite(at.F) {
		at.Doubt, halt = o.Gradient(at.Grad, at.X, at.F)
		hasGradient = halt == objective.None
	}
	if !hasGradient {
		s.space.DropGradient()
	}
	s.space.Measure(at)
	switch {
	case halt != objective.None:
		return halted(halt)
	case !scalar.Finite(at.F):
		return ending{verdict.BadStart, fmt.Errorf("f is %v at x0", at.F)}
	case !scalar.Finite(at.Largest) || math.IsNaN(at.GradSq):
		i, v := s.space.FaultyEntry()
		return ending{verdict.BadStart, fmt.Errorf("gradient entry %d is %v at x0", i, v)}
	}
	s.judge.Begin(summary(at), s.settings.GradTol, s.settings.RelGradTol, at.Largest)
	o.Aim(s.judge.Tolerance, s.space.Euclidean)
	return ending{}
}

// refineDifferences switches to fine differences and takes the gradient again.
func (s *solver) refineDifferences() ending {
	s.objective.Refine()
	s.space.TryAgain()
	again := s.space.Trial
	var halt objective.Halt
	if again.Doubt, halt = s.objective.Gradient(again.Grad, again.X, again.F); halt != objective.None {
		return halted(halt)
	}
	if s.space.Measure(again); !scalar.Finite(again.Norm) {
		return ending{reason: verdict.Edge}
	}
	s.space.Accept()
	s.judge.Reopen(s.iterations)
	s.mustRestart = true
	return ending{}
}

func summary(p *space.Point) verdict.Iterate {
	return verdict.Iterate{F: p.F, Norm: p.Norm, Doubt: p.Doubt}
}

// test reports progress and decides whether the run is over.
func (s *solver) test() ending {
	stop, reason := s.report(), s.judge.Test(summary(s.space.At))
	switch {
	case stop && (reason != verdict.Converged || s.objective.Coarse()):
		reason = verdict.Stopped
	case reason == verdict.None && s.iterations >= s.settings.MaxIterations:
		reason = verdict.Iterations
	}
	return ending{reason: reason}
}

// turn chooses the next direction, and begins a line along it.
func (s *solver) turn() ending {
	l, next := &s.line, &s.line.course
	if !s.mustRestart {
		last := &s.last
		last.length, last.slope, last.dirSq, last.rounding, last.iteration = l.trialStep, l.Slope, l.DirSq, l.rounding(), s.iterations
		next.step = 0
		if err := s.method.advance(next, last); err != nil || next.descends() {
			l.begin(s.settings.MaxStep)
			return preconditionerFault(err)
		}
	}
	if s.iterations > 0 || s.judge.Failures() > 0 {
		s.restarts++
	}
	err := s.method.restart(next, s.mustRestart, s.judge.Failures() > 0)
	l.begin(s.settings.MaxStep)
	s.mustRestart, l.restarted = false, true
	return preconditionerFault(err)
}

// accept makes the trial point current.
func (s *solver) accept() {
	s.space.Accept()
	s.iterations++
	s.judge.Step(summary(s.space.At), s.iterations, &s.line.Line, s.line.trialStep)
}
