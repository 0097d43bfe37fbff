// Package verdict decides whether a run is over and why, and what a failed search
// showed. It sees only scalars.
package verdict

import "math"

// A Reason is why a run ends. Several may share a status in package cg.
type Reason int

// The reasons.
const (
	None Reason = iota // the run goes on
	Converged
	Stopped
	Iterations
	Evaluations
	Cancelled
	Rounding      // no step improves on x at this precision
	Differences   // finite differences are too coarse for the tolerance
	WrongGradient // the values of f contradict its slopes
	SearchFailed  // there is room to fall, but the search finds no step
	BadStart      // f or its gradient is not finite at x0
	Edge          // they are not finite just downhill
	Unbounded
	BadPreconditioner
)

// An Iterate is what the verdict knows of a point.
type Iterate struct {
	F     float64
	Norm  float64 // of the gradient
	Doubt float64 // the norm of the gradient's error
}

// A Judge follows one run. It is ready after Begin.
type Judge struct {
	Tolerance float64 // for the gradient's norm

	firstF   float64
	floor    float64 // below this, f counts as unbounded
	failures int     // searches that have failed in a row
	progress progress
}

// bottomless is how many times its size at the start f must fall to count as
// unbounded. No change of units explains that, and the squares are still in range.
const bottomless = 1e50

// Begin sets the scales that depend on the start.
func (j *Judge) Begin(start Iterate, gradTol, relGradTol, largestSlope float64) {
	*j = Judge{
		Tolerance: max(gradTol, relGradTol*min(start.Norm, math.MaxFloat64)),
		firstF:    start.F,
		floor:     -bottomless * max(1, math.Abs(start.F), largestSlope),
		progress:  newProgress(0),
	}
}

// Converged reports whether a point passes the gradient test.
func (j *Judge) Converged(at Iterate) bool { return at.Norm+at.Doubt <= j.Tolerance }

// Unbounded reports whether f has fallen too far to have a minimum.
func (j *Judge) Unbounded(f float64) bool { return f < j.floor }

// Test returns the reason, if any, to end at an accepted point.
func (j *Judge) Test(at Iterate) Reason {
	switch {
	case j.Converged(at):
		return Converged
	case j.Unbounded(at.F):
		return Unbounded
	case at.Doubt >= max(at.Norm, j.Tolerance):
		return Differences
	}
	return None
}

// Failures returns the number of searches that have failed in a row.
func (j *Judge) Failures() int { return j.failures }

// SearchSucceeded ends a row of failures.
func (j *Judge) SearchSucceeded() { j.failures = 0 }

// Reopen forgets failures and records, after the gradient has become more accurate.
func (j *Judge) Reopen(iteration int) { j.failures, j.progress = 0, newProgress(iteration) }
