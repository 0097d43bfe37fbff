package cg

import (
	"errors"
	"math"

	"github.com/nlcg/nlcg/internal/scalar"
	"github.com/nlcg/nlcg/internal/verdict"
	"github.com/nlcg/nlcg/linesearch"
)

// The solver's own searches: for a rule, for the default's first step, which
// sets the scale of its matrix, and for its later ones.
var (
	conjugateSearch   linesearch.LineSearch = linesearch.StrongWolfe{Curvature: 0.001}
	firstSearch       linesearch.LineSearch = linesearch.StrongWolfe{Curvature: looseCurvature}
	quasiNewtonSearch linesearch.LineSearch = linesearch.Wolfe{Curvature: 0.9}
)

const (
	// looseCurvature is the share of its slope that a line may keep, where an exact
	// step would not pay. On a parabola that gains nine tenths of the possible fall.
	looseCurvature = 0.3
	// sufficientDecrease is the usual δ of the Wolfe conditions.
	sufficientDecrease = 1e-4
)

// An outcome is how a search ended. After a success, the trial point is its step.
type outcome struct {
	lowest  linesearch.Point
	failure error // errInterrupted if the run halted the search
}

func (o outcome) succeeded() bool { return o.failure == nil }

var (
	errStalled = errors.New("its steps no longer lower f or the gradient")
	errBadStep = errors.New("the step is not positive, or leads where f or its gradient is not finite")
)

// search looks for a step along the current line.
func (s *solver) search() outcome {
	if s.judge.Stalled(s.iterations) {
		return outcome{linesearch.Point{Value: s.line.Value}, errStalled}
	}
	return s.line.search(s.settings.LineSearch)
}

// search runs the given search, or for nil the one that suits the direction.
func (l *line) search(search linesearch.LineSearch) outcome {
	if l.settles = search == nil; l.settles {
		search = l.course.search
	}
	found, err := search.Search((*phi)(l), l.start())
	settled := l.settled
	l.settles, l.settled = false, false
	if err == nil && l.halt == verdict.None {
		err = l.complete(found.Step)
	}
	switch {
	case l.halt != verdict.None:
		err = errInterrupted
	case settled:
		err = nil
	}
	return outcome{found, err}
}

// complete evaluates at the given step, unless that was the last trial.
func (l *line) complete(step float64) error {
	if !scalar.Positive(step) {
		return errBadStep
	}
	if step != l.trialStep || l.known != valueAndSlope {
		_, _, _ = (*phi)(l).ValueSlope(step) // the line keeps the outcome
	}
	if !l.trialIsSound() {
		return errBadStep
	}
	return nil
}

// trialIsGoodEnough reports whether the solver's own search should settle for the
// trial, as it has sufficient decrease and more trials would not pay.
func (l *line) trialIsGoodEnough() bool {
	change, noise := l.space.Trial.F-l.Value, l.rounding()
	return change < sufficientDecrease*l.trialStep*l.Slope-noise && (l.nearsEdge() || l.levelsOffCurve(change, noise))
}

// nearsEdge reports that f still falls towards where a trial has left the domain.
// Pressing on would end so near the edge that later steps would jam against it.
func (l *line) nearsEdge() bool { return l.faults.NotFinite && scalar.Positive(-l.space.Trial.Slope) }

// levelsOffCurve reports that the slope has fallen well, on a line that is no
// parabola. Only on parabolas is an exact step worth its cost, as it keeps
// directions conjugate.
func (l *line) levelsOffCurve(change, noise float64) bool {
	slope := l.space.Trial.Slope
	return math.Abs(slope) <= -looseCurvature*l.Slope && !scalar.IsParabola(change, l.trialStep, l.Slope, slope, noise)
}
