package cg

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/nlcg/nlcg/internal/scalar"
)

// ErrWrongGradient is wrapped by [CheckGradient] when it finds a disagreement.
var ErrWrongGradient = errors.New("cg: wrong gradient")

// CheckGradient compares p's gradient at x with finite differences of f. It
// returns nil unless they differ by far more than the differences' own error.
//
// With up to 100 variables it tests every entry and names the worst. With more,
// it tests three fixed random directions, and bisects one that fails to name an
// entry. Each test takes up to 36 evaluations, and usually under 12.
//
// Choose an x with no special structure: at zero or at a minimum, a wrong term
// may vanish.
func CheckGradient(p Problem, x []float64) error {
	err := checkInput(p, x)
	if err == nil && p.FuncGrad == nil && p.Grad == nil {
		err = errors.New("the Problem has no gradient to check")
	}
	if err != nil {
		return fmt.Errorf("%w: %w", ErrInvalidInput, err)
	}
	c := checker{problem: p, x: x, trial: slices.Clone(x), grad: make([]float64, len(x))}
	if p.FuncGrad != nil {
		c.f, c.scratch = p.FuncGrad(c.grad, c.trial), make([]float64, len(x))
	} else if c.f = p.Func(c.trial); scalar.Finite(c.f) {
		p.Grad(c.grad, c.trial)
	}
	if !scalar.Finite(c.f) {
		return fmt.Errorf("%w: f is %v at x", ErrNotFinite, c.f)
	}
	if i := scalar.FirstNotFinite(c.grad); i >= 0 {
		return fmt.Errorf("%w: gradient entry %d is %v at x", ErrNotFinite, i, c.grad[i])
	}
	if len(x) <= 100 {
		return c.checkEntries()
	}
	return c.checkDirections()
}

type checker struct {
	problem                 Problem
	x, trial, grad, scratch []float64
	f                       float64
}

// A comparison is of slopes along a direction that moves x[lo:hi].
type comparison struct {
	lo, hi            int
	claimed, measured float64 // measured is NaN if f is not finite on both sides of x
	wrong             bool
}

func (c comparison) severity() float64 {
	return math.Abs(c.claimed-c.measured) / max(math.Abs(c.claimed), math.Abs(c.measured))
}

func (c comparison) String() string {
	if c.hi == c.lo+1 {
		return fmt.Sprintf("grad[%d] is %.7g but differences give %.7g", c.lo, c.claimed, c.measured)
	}
	return fmt.Sprintf("along a random direction in x[%d:%d], the slope is %.10g but differences give %.10g",
		c.lo, c.hi, c.claimed, c.measured)
}

var errNoRoom = fmt.Errorf("%w: f is not finite beside x, so differences cannot be taken", ErrNotFinite)

func (c *checker) checkEntries() error {
	const named = 5
	var wrong []comparison
	for i := range c.x {
		result := c.compare(i, []float64{1})
		if result.wrong {
			wrong = append(wrong, result)
		} else if math.IsNaN(result.measured) {
			return errNoRoom
		}
	}
	if len(wrong) == 0 {
		return nil
	}
	slices.SortStableFunc(wrong, func(a, b comparison) int { return cmp.Compare(b.severity(), a.severity()) })
	var worst []string
	for _, result := range wrong[:min(len(wrong), named)] {
		worst = append(worst, result.String())
	}
	return fmt.Errorf("%w in %d of %d entries: %s", ErrWrongGradient, len(wrong), len(c.x), strings.Join(worst, "; "))
}

func (c *checker) checkDirections() error {
	const directions = 3
	rng, dir := rand.New(rand.NewPCG(1, 1)), make([]float64, len(c.x))
	for range directions {
		for i, v := range c.x {
			dir[i] = math.Copysign((1+rng.Float64())*max(1, math.Abs(v)), rng.Float64()-0.5)
		}
		result := c.compare(0, dir)
		if result.wrong {
			return fmt.Errorf("%w: %v", ErrWrongGradient, c.locate(result, dir))
		} else if math.IsNaN(result.measured) {
			return errNoRoom
		}
	}
	return nil
}

// locate narrows a failed comparison to as few entries as still fail.
func (c *checker) locate(failed comparison, dir []float64) comparison {
	lo, hi := failed.lo, failed.hi
	if hi == lo+1 {
		return failed
	}
	middle := (lo + hi) / 2
	for _, half := range [][2]int{{lo, middle}, {middle, hi}} {
		part := dir[half[0]:half[1]]
		if len(part) == 1 {
			part = []float64{1}
		}
		if result := c.compare(half[0], part); result.wrong {
			return c.locate(result, dir)
		}
	}
	return failed
}

// compare tests the slope along dir, whose entries apply from x[lo] on. It takes
// extrapolated central differences on a ladder of steps, and passes as soon as
// one agrees. Otherwise it trusts the rung with the least error, judging
// truncation from the rung above and rounding from the rungs below.
func (c *checker) compare(lo int, dir []float64) comparison {
	const rungs, ratio, agreement, margin = 18, 4, 1e-7, 20
	result := comparison{lo: lo, hi: lo + len(dir), measured: math.NaN()}
	size, reach := 0.0, math.Inf(1)
	for i, v := range dir {
		result.claimed += c.grad[lo+i] * v
		size = math.Hypot(size, c.grad[lo+i]*v)
		reach = min(reach, max(1, math.Abs(c.x[lo+i]))/math.Abs(v))
	}

	var steps, slopes, bends [rungs]float64
	central := math.NaN()
	for k, h := 0, 0.03*reach; k < rungs; k, h = k+1, h/ratio {
		ahead, behind := c.valueAt(lo, dir, h), c.valueAt(lo, dir, -h)
		previous := central
		central = (ahead - behind) / (2 * h)
		steps[k], bends[k] = h, math.Abs(ahead-2*c.f+behind)/h/h
		slopes[k] = central + (central-previous)/(ratio*ratio-1)
		if math.Abs(slopes[k]-result.claimed) <= agreement*size {
			result.measured = slopes[k]
			return result
		}
	}

	noise, leastError := 4*scalar.Epsilon*math.Abs(c.f), math.Inf(1)
	for k := rungs - 1; k > 0; k-- {
		change := math.Abs(slopes[k] - slopes[k-1])
		// The last term is what rounding x alone does to the gradient.
		if e := change + noise/steps[k] + 10*scalar.Epsilon*reach*bends[k]; k < rungs-3 && e < leastError {
			leastError, result.measured = e, slopes[k]
		}
		noise = max(noise, change*steps[k])
	}
	result.wrong = math.Abs(result.measured-result.claimed) > margin*leastError+agreement*size
	return result
}

func (c *checker) valueAt(lo int, dir []float64, step float64) float64 {
	defer copy(c.trial[lo:], c.x[lo:lo+len(dir)])
	for i, v := range dir {
		c.trial[lo+i] += step * v
	}
	if c.problem.FuncGrad != nil {
		return c.problem.FuncGrad(c.scratch, c.trial)
	}
	return c.problem.Func(c.trial)
}
