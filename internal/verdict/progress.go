package verdict

import "math"

// progress tells a run that wanders in rounding noise, where searches go on
// succeeding, from one that is merely slow.
type progress struct {
	leastF, leastNorm float64
	iteration         int  // when either last fell
	tinySteps         int  // steps since then that hardly moved x
	restartTried      bool // since then
}

func newProgress(iteration int) progress {
	return progress{leastF: math.Inf(1), leastNorm: math.Inf(1), iteration: iteration}
}

// Step enters a step of the given length along a line.
func (j *Judge) Step(to Iterate, iteration int, line *Line, step float64) {
	const tiny = 100 // times the rounding in x
	if p := &j.progress; to.F < p.leastF || to.Norm < p.leastNorm {
		*p = progress{leastF: min(p.leastF, to.F), leastNorm: min(p.leastNorm, to.Norm), iteration: iteration}
	} else if line.negligible(step, tiny) {
		p.tinySteps++
	}
}

// Stalled reports that neither f nor the gradient's norm has reached a new low for
// too long. The norm rises for long stretches on ill-conditioned problems, so
// patience is short only while x hardly moves. A rule may merely have jammed, so
// the count begins again once, to give a restart its chance.
func (j *Judge) Stalled(iteration int) bool {
	const mostTinySteps, leastPatience = 20, 500
	p := &j.progress
	stalled := p.tinySteps > mostTinySteps || iteration-p.iteration > leastPatience+p.iteration
	if stalled && !p.restartTried {
		p.iteration, p.tinySteps, p.restartTried = iteration, 0, true
	}
	return stalled
}
