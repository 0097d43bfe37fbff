package cg

import (
	"math"

	"github.com/nlcg/nlcg/internal/scalar"
)

// Restart says when to drop the previous direction and go along −g. Any test
// that is set can cause a restart.
type Restart struct {
	// Powell restarts when |gᵀp| ≥ Powell·‖g‖². Powell (1977) uses 0.2.
	Powell float64
	// Every restarts after this many steps.
	Every int
	// Adaptive restarts in the manner of Dai and Kou (2013): after 6n steps, and when f
	// has turned quadratic, to 1e-3, along three lines in a row. PETSc and CG_DESCENT
	// ask for 1e-8 along six.
	Adaptive bool
}

// A cycle is the steps since the last restart.
type cycle struct {
	steps     int
	quadratic int // how many of the latest lines were parabolas
}

func (c *cycle) observe(s *State, noise float64) {
	c.steps++
	if c.quadratic++; !scalar.IsParabola(s.F-s.PrevF, s.Step, s.PrevSlope, s.Slope, noise) {
		c.quadratic = 0
	}
}

func (r Restart) due(c cycle, s *State, n int) bool {
	const cyclesOfN, parabolas = 6, 3
	return r.Powell > 0 && math.Abs(s.GradDotPrev) >= r.Powell*s.GradSq ||
		r.Every > 0 && c.steps >= r.Every ||
		r.Adaptive && (c.steps/cyclesOfN >= n || c.quadratic == parabolas && c.steps > parabolas)
}
