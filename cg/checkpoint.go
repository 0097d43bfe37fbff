package cg

import (
	"errors"
	"fmt"
	"io"

	"github.com/nlcg/nlcg/internal/checkpoint"
)

var errNoRun = errors.New("the Workspace holds no run that has ended or is in its callback")

// WriteTo writes a checkpoint of the last run in w. Call it between runs, or from
// that run's Callback. It holds the solver's state, but not the Problem or Settings.
// Every later release can read it.
func (w *Workspace) WriteTo(out io.Writer) (int64, error) {
	if w.solver == nil || !w.solver.atRest {
		return 0, fmt.Errorf("%w: %w", ErrInvalidInput, errNoRun)
	}
	if out == nil {
		return 0, fmt.Errorf("%w: the writer is nil", ErrInvalidInput)
	}
	written, err := w.solver.checkpoint(checkpoint.NewWriter(out))
	if err != nil {
		err = fmt.Errorf("cg: cannot write the checkpoint: %w", err)
	}
	return written, err
}

// ReadFrom loads a checkpoint for [Workspace.Resume] or [Workspace.MinimizeWarm], and
// reads no further than its end. After an error, w is as it was.
func (w *Workspace) ReadFrom(in io.Reader) (int64, error) {
	if in == nil {
		return 0, fmt.Errorf("%w: the reader is nil", ErrInvalidInput)
	}
	loaded := &solver{atRest: true}
	read, err := loaded.checkpoint(checkpoint.NewReader(in))
	if err != nil {
		return read, fmt.Errorf("%w: cannot read the checkpoint: %w", ErrInvalidInput, err)
	}
	w.solver = loaded
	return read, nil
}

// checkpoint moves the state of a solver at rest, in either direction.
func (s *solver) checkpoint(c *checkpoint.Codec) (int64, error) {
	c.Int("iterations", &s.iterations)
	c.Int("restarts", &s.restarts)
	c.Int("iterates.reported", &s.reported)
	c.Int("iterates.atSharpening", &s.sharpenedAt)
	c.Int("iterates.atVerifying", &s.verifiedAt)
	c.Bool("tested", &s.tested)
	checkpoint.Within(c, "next", &s.next, regrade)
	if s.space.Checkpoint(c, s.next == advance); s.next == advance {
		c.Float("step.length", &s.line.trialStep)
		c.Float("step.startSlope", &s.line.Slope)
		c.Float("step.dirSq", &s.line.DirSq)
	}
	if !c.OK() { // what follows trusts n
		return c.Finish()
	}
	n := len(s.space.At.X)
	s.objective.Checkpoint(c, n)
	s.judge.Checkpoint(c)
	remembered := len(s.history.memory)
	c.Int("search.iterates", &s.history.seen)
	c.Float("search.slack", &s.history.slack)
	c.Int("search.memoryLength", &remembered)
	c.Vector("search.memory", &s.history.memory, remembered)
	isRule := s.method == &s.rule
	if c.Bool("rule", &isRule); isRule {
		s.method = &s.rule
	} else {
		s.method = &s.limited
	}
	s.method.checkpoint(c, n)
	return c.Finish()
}

func (m *limitedMethod) checkpoint(c *checkpoint.Codec, n int) {
	c.Bool("matrix.startRefuted", &m.hintRefuted)
	m.store.Checkpoint(c, n, maxMemory)
}

func (m *ruleMethod) checkpoint(c *checkpoint.Codec, _ int) {
	c.Int("rule.stepsSinceRestart", &m.cycle.steps)
	c.Int("rule.parabolasInARow", &m.cycle.quadratic)
	c.Float("rule.lastGuess", &m.guess.last)
	c.Float("rule.guessBeforeLast", &m.guess.beforeLast)
	c.Float("rule.gradSq", &m.gradSq)
	c.Float("rule.theta", &m.theta)
	c.Float("rule.seenStep", &m.state.Step)
	c.Float("rule.seenSlope", &m.state.PrevSlope)
	c.Float("rule.seenDirSq", &m.state.DirSq)
}
