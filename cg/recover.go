package cg

import (
	"errors"

	"github.com/nlcg/nlcg/internal/verdict"
	"github.com/nlcg/nlcg/linesearch"
)

// recover deals with a search that gave no step. It keeps any ground gained, and
// returns no ending if the run can go on.
func (s *solver) recover(found outcome) (end ending) {
	l, at, trial := &s.line, s.space.At, s.space.Trial
	s.mustRestart = true
	if l.halt == verdict.None {
		end = s.explain(found)
	}
	if l.halt == verdict.None && found.lowest.Value < at.F-l.rounding() {
		_ = l.complete(found.lowest.Step) // judged below
	}
	if l.halt == verdict.Converged || l.halt == verdict.Unbounded {
		s.accept()
		return ending{} // for test to confirm and report
	}
	// A fall within rounding counts only if the gradient bears it out.
	lower := trial.F < at.F-l.rounding() || trial.F < at.F && trial.Norm < at.Norm
	if l.trialIsSound() && lower {
		s.accept()
	}
	if l.halt != verdict.None {
		return ending{reason: l.halt}
	}
	return end
}

// explain asks the judge what a failed search showed.
func (s *solver) explain(found outcome) ending {
	l := &s.line
	reason, noise := s.judge.Explain(verdict.Failure{
		Line: &l.Line, Phi: (*phi)(l), Faults: &l.faults, Lowest: found.lowest.Value, Rounding: l.rounding(),
		Iteration: s.iterations, Restarted: l.restarted, Differenced: s.objective.Differenced(),
		Bottomless: errors.Is(found.failure, linesearch.ErrUnbounded),
	})
	s.objective.Noise = max(s.objective.Noise, noise)
	if reason == verdict.SearchFailed {
		return ending{reason, found.failure}
	}
	return ending{reason: reason}
}
