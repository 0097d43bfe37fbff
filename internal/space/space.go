// Package space owns the solver's vectors: the current point, the trial point and
// the direction. It makes every pass over them, and never sees the objective.
package space

import (
	"math"

	"github.com/nlcg/nlcg/internal/blocks"
	"github.com/nlcg/nlcg/internal/scalar"
	"github.com/nlcg/nlcg/internal/vec"
)

// A Point is x with what is known there.
type Point struct {
	X, Grad []float64
	F       float64
	Norm    float64 // of the gradient
	Doubt   float64 // the norm of the gradient's error, if it comes from differences
	Products
}

// Products are those of a gradient g with itself, with a partner p, which is
// usually the gradient before, with y = g − p, and with the direction.
type Products struct {
	Largest                               float64 // |gᵢ|
	GradSq, GradDotPartner, GradDotY, YSq float64
	Slope                                 float64
}

// A Space is ready after Reset. Call Close at the end of each run.
type Space struct {
	// After a step, Trial holds the previous point until the next direction is formed.
	At, Trial *Point
	Dir       []float64

	Options
	points [2]Point
	runner blocks.Runner
	passes passes

	scaled, prevScaled []float64 // Pg and Pp, held only for a rule under a preconditioner
}

// Options say how a Space measures and shares its work.
type Options struct {
	Euclidean      bool // whether Norm is that, or the largest entry
	Workers, Share int  // as for blocks.Runner
	Width          int  // the most totals in a pass that others run through Runner
	Preconditioner func(dst, v []float64) error
}

// Reset moves to x0, where nothing is known yet.
func (s *Space) Reset(x0 []float64, o Options) {
	n, nan := len(x0), math.NaN()
	s.At, s.Trial, s.Dir, s.Options = &s.points[0], &s.points[1], vec.Resize(s.Dir, n), o
	for i := range s.points {
		p := &s.points[i]
		p.X, p.Grad, p.F, p.Norm, p.Doubt = vec.Resize(p.X, n), vec.Resize(p.Grad, n), nan, nan, 0
	}
	copy(s.At.X, x0)
	s.runner.Reset(n, max(len(s.passes.totals), o.Width), o.Workers, o.Share)
}

// Close waits for the workers to finish, and lets go of the caller's functions.
func (s *Space) Close() {
	s.runner.Stop()
	s.Preconditioner = nil
}

// Runner returns what runs the passes, for the matrix to run its own.
func (s *Space) Runner() *blocks.Runner { return &s.runner }

// Size returns the number of variables.
func (s *Space) Size() int { return len(s.Dir) }

// Accept makes the trial point current.
func (s *Space) Accept() { s.At, s.Trial = s.Trial, s.At }

// TryAgain makes the trial point a copy of the current one, without its gradient.
func (s *Space) TryAgain() {
	copy(s.Trial.X, s.At.X)
	s.Trial.F = s.At.F
}

// DropGradient marks the current gradient as unknown.
func (s *Space) DropGradient() {
	for i := range s.At.Grad {
		s.At.Grad[i] = math.NaN()
	}
}

// FaultyEntry returns the first entry of the current gradient that is not finite.
func (s *Space) FaultyEntry() (index int, value float64) {
	index = scalar.FirstNotFinite(s.At.Grad)
	return index, s.At.Grad[index]
}

// TrialOverflows reports whether the trial point has left the range of float64.
func (s *Space) TrialOverflows() bool { return scalar.FirstNotFinite(s.Trial.X) >= 0 }
