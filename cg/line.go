package cg

import (
	"errors"
	"math"

	"github.com/nlcg/nlcg/internal/objective"
	"github.com/nlcg/nlcg/internal/scalar"
	"github.com/nlcg/nlcg/internal/space"
	"github.com/nlcg/nlcg/internal/verdict"
	"github.com/nlcg/nlcg/linesearch"
)

// A line is the objective along the current direction, as a search sees it.
type line struct {
	space     *space.Space
	objective *objective.Objective
	judge     *verdict.Judge

	verdict.Line
	course    course
	restarted bool // whether the direction is a restart

	trialStep float64
	known     knowledge // at the trial point
	faults    verdict.Faults

	settles bool           // whether a trial may be taken before the search is content
	settled bool           // whether one has been
	halt    verdict.Reason // why the run allows no more trials
}

// knowledge is how much has been evaluated at the trial point.
type knowledge int

const (
	nothing knowledge = iota
	valueOnly
	valueAndSlope
)

// errInterrupted tells a search to return. The reason is in the line, where a
// search that drops the error cannot lose it.
var errInterrupted = errors.New("cg: the solver has ended this search")

func (l *line) interrupted() bool { return l.halt != verdict.None || l.settled }

// begin follows the new course, on which no step may be longer than maxLength.
func (l *line) begin(maxLength float64) {
	c := &l.course
	l.Value, l.Slope, l.Step, l.MaxStep, l.Noise = l.space.At.F, c.Slope, c.step, 0, l.objective.Noise
	l.DirSq, l.LengthSq, l.XSq = c.scaledDirSq, c.DirSq, c.XSq
	if maxLength > 0 && c.descends() {
		l.MaxStep = maxLength / l.space.Length(l.space.Dir, c.DirSq)
	}
	l.restarted = false
	l.trialStep, l.known, l.faults = c.placed, nothing, verdict.Faults{}
	l.settles, l.settled, l.halt = false, false, verdict.None
}

// start returns l.Start by fields, as a block copy would wait on their recent stores.
func (l *line) start() linesearch.Start {
	s := &l.Start
	return linesearch.Start{Value: s.Value, Slope: s.Slope, Step: s.Step, MaxStep: s.MaxStep, DirSq: s.DirSq, Noise: s.Noise}
}

// rounding returns the error assumed in f at the current point.
func (l *line) rounding() float64 { return l.objective.Rounding(l.space.At.F) }

// trialIsSound reports whether f and the gradient are known and finite at the trial point.
func (l *line) trialIsSound() bool {
	return l.known == valueAndSlope && scalar.Finite(l.space.Trial.Slope)
}

// phi is a line as a [linesearch.Function].
type phi line

func (p *phi) Value(step float64) (float64, error) {
	l := (*line)(p)
	if !l.interrupted() && (step != l.trialStep || l.known == nothing) {
		l.halt = l.tryValue(step)
	}
	if l.interrupted() {
		return math.NaN(), errInterrupted
	}
	return l.space.Trial.F, nil
}

func (p *phi) ValueSlope(step float64) (value, slope float64, err error) {
	l := (*line)(p)
	if value, err = p.Value(step); err != nil || !scalar.Finite(value) {
		return value, math.NaN(), err
	}
	if l.known < valueAndSlope {
		l.halt = l.trySlope()
	}
	if l.settled = l.halt == verdict.None && l.settles && l.trialIsGoodEnough(); l.interrupted() {
		return math.NaN(), math.NaN(), errInterrupted
	}
	return value, l.space.Trial.Slope, nil
}

func (l *line) tryValue(step float64) verdict.Reason {
	trial, halt := l.space.Trial, l.objective.Permit()
	if halt != objective.None {
		return haltReasons[halt]
	}
	if step != l.trialStep {
		l.space.Place(step)
	}
	l.trialStep, l.known = step, nothing
	if !scalar.Finite(step*step*l.LengthSq+l.XSq) && l.space.TrialOverflows() {
		trial.F = math.NaN()
	} else if trial.F, halt = l.objective.Value(trial.Grad, trial.X); halt != objective.None {
		return haltReasons[halt]
	}
	l.known = valueOnly
	if !scalar.Finite(trial.F) {
		l.faults = verdict.Faults{NotFinite: true, MinusInf: l.faults.MinusInf || trial.F < 0}
	}
	return verdict.None
}

// trySlope completes the trial. One that decides the run halts the search.
func (l *line) trySlope() verdict.Reason {
	trial := l.space.Trial
	var halt objective.Halt
	if trial.Doubt, halt = l.objective.Gradient(trial.Grad, trial.X, trial.F); halt != objective.None {
		return haltReasons[halt]
	}
	l.space.MeasureTrial(l.course.partner)
	l.known = valueAndSlope
	switch {
	case !scalar.Finite(trial.Slope):
		l.faults.NotFinite = true
	case l.judge.Converged(summary(trial)) && trial.F <= l.Value+l.rounding():
		return verdict.Converged
	case l.judge.Unbounded(trial.F):
		return verdict.Unbounded
	}
	return verdict.None
}
