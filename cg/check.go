package cg

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/nlcg/nlcg/internal/objective"
	"github.com/nlcg/nlcg/internal/scalar"
)

// The errors that [CheckGradient] wraps, beside [ErrInvalidInput] and [ErrNotFinite].
var (
	ErrWrongGradient = errors.New("cg: wrong gradient")
	ErrUndecidable   = errors.New("cg: the gradient is undecidable at this x")
)

// mostEntries is the largest gradient that is checked entry by entry.
const mostEntries = 1000

// CheckGradient compares p's gradient at x with finite differences of f. It
// returns [ErrWrongGradient] if they differ by far more than the differences' own
// error, and [ErrUndecidable] if rounding in f hides an entry altogether.
//
// With up to 1,000 variables it tests every entry and names the worst. With more,
// it tests three fixed random directions, and bisects one that fails to name an
// entry. Each test takes about 10 evaluations. With bounds, x is moved into them,
// every call stays inside, and fixed variables are not tested.
//
// Choose an x with no special structure: at zero or at a minimum, a wrong term
// may vanish.
func CheckGradient(p Problem, x []float64) error {
	err := checkInput(p, x, "x")
	if err == nil && p.FuncGrad == nil && p.Grad == nil {
		err = errors.New("the Problem has no gradient to check")
	}
	if err != nil {
		return fmt.Errorf("%w: %w", ErrInvalidInput, err)
	}
	c := checker{spare: make([]float64, len(x)), box: scalar.Box{Lower: p.Lower, Upper: p.Upper}, x: slices.Clone(x), grad: make([]float64, len(x))}
	c.objective.Functions = p.functions()
	for i, v := range x {
		c.x[i] = c.box.Clamp(i, v)
	}
	if c.f = c.evaluate(c.grad, c.x); !scalar.Finite(c.f) {
		return fmt.Errorf("%w: f is %v at x", ErrNotFinite, c.f)
	}
	if i := scalar.FirstNotFinite(c.grad); i >= 0 {
		return fmt.Errorf("%w: gradient entry %d is %v at x", ErrNotFinite, i, c.grad[i])
	}
	if len(x) <= mostEntries {
		return c.checkEntries()
	}
	return c.checkDirections()
}

type checker struct {
	objective      objective.Objective
	box            scalar.Box
	x, grad, spare []float64
	f              float64
}

func (c *checker) value(x []float64) float64 {
	f, _ := c.objective.Value(c.spare, x) // nothing can halt a check
	return f
}

func (c *checker) evaluate(grad, x []float64) float64 {
	f, _ := c.objective.Value(grad, x)
	if scalar.Finite(f) {
		c.objective.Gradient(grad, x, f)
	}
	return f
}

// unevenness returns how far entry i of the claimed gradient is from linear within
// a step of x. Differences over that step cannot contradict it by less.
func (c *checker) unevenness(i int, step float64) float64 {
	x, sum := c.x[i], -2*c.grad[i]
	defer func() { c.x[i] = x }()
	for _, c.x[i] = range [...]float64{x - step, x + step} {
		if c.box.Clamp(i, c.x[i]) != c.x[i] || !scalar.Finite(c.evaluate(c.spare, c.x)+c.spare[i]) {
			return 0
		}
		sum += c.spare[i]
	}
	return math.Abs(sum)
}

// A comparison is of slopes along a direction that moves x[lo:hi].
type comparison struct {
	lo, hi  int
	claimed float64
	size    float64 // of the terms in claimed
	objective.Estimate
}

// checkMargin is how many times its error a difference must miss by.
const checkMargin = 20

func (c comparison) wrong() bool {
	const agreement = 1e-7
	return math.Abs(c.Slope-c.claimed) > checkMargin*c.Doubt+agreement*c.size
}

// undecidable reports that even a flipped sign would pass. Near a minimum that is
// so of any slope, but there the differences resolve how the slope swings.
func (c comparison) undecidable() bool {
	const resolved = 0.25
	flipped := c
	flipped.claimed = -c.claimed
	return c.claimed != 0 && !flipped.wrong() && c.Doubt > resolved*c.Swing
}

func (c comparison) severity() float64 {
	return math.Abs(c.claimed-c.Slope) / max(math.Abs(c.claimed), math.Abs(c.Slope))
}

func (c comparison) String() string {
	if c.hi == c.lo+1 {
		return fmt.Sprintf("grad[%d] is %.7g but differences give %.7g", c.lo, c.claimed, c.Slope)
	}
	return fmt.Sprintf("along a random direction in x[%d:%d], the slope is %.10g but differences give %.10g",
		c.lo, c.hi, c.claimed, c.Slope)
}

// unusable returns the error for a comparison that says nothing, or nil.
func (c comparison) unusable() error {
	switch {
	case !scalar.Finite(c.Slope):
		return fmt.Errorf("%w: f is not finite beside x, so differences cannot be taken", ErrNotFinite)
	case c.undecidable():
		return fmt.Errorf("%w: %v ± %.2g, as rounding in f hides it; try an x where f is smaller", ErrUndecidable, c, c.Doubt)
	}
	return nil
}

func (c *checker) checkEntries() (unusable error) {
	const named = 5
	var wrong []comparison
	for i, estimate := range objective.Estimates(c.value, c.box, c.x, c.f) {
		result := comparison{i, i + 1, c.grad[i], math.Abs(c.grad[i]), estimate}
		if result.wrong() {
			result.Doubt += c.unevenness(i, result.Step) / checkMargin
		}
		switch lower, upper := c.box.Bounds(i); {
		case lower == upper:
		case result.wrong():
			wrong = append(wrong, result)
		case unusable == nil:
			unusable = result.unusable()
		}
	}
	if len(wrong) == 0 {
		return unusable
	}
	slices.SortStableFunc(wrong, func(a, b comparison) int { return cmp.Compare(b.severity(), a.severity()) })
	var worst []string
	for _, result := range wrong[:min(len(wrong), named)] {
		worst = append(worst, result.String())
	}
	return fmt.Errorf("%w in %d of %d entries: %s", ErrWrongGradient, len(wrong), len(c.x), strings.Join(worst, "; "))
}

func (c *checker) checkDirections() (unusable error) {
	const directions = 3
	rng, dir := rand.New(rand.NewPCG(1, 1)), make([]float64, len(c.x))
	for range directions {
		for i, x := range c.x {
			size, sign := 1+rng.Float64(), rng.Float64()-0.5
			lower, upper := c.box.Bounds(i)
			if x-lower != upper-x { // make for the side with more room
				sign = (upper - x) - (x - lower)
			}
			dir[i] = math.Copysign(size*min(1, upper-lower), sign)
		}
		result := c.compare(0, dir)
		if result.wrong() {
			return fmt.Errorf("%w: %v", ErrWrongGradient, c.locate(result, dir))
		}
		unusable = cmp.Or(unusable, result.unusable())
	}
	return unusable
}

// locate narrows a failed comparison to as few entries as still fail.
func (c *checker) locate(failed comparison, dir []float64) comparison {
	lo, hi := failed.lo, failed.hi
	if hi == lo+1 {
		failed.claimed, failed.Slope = c.grad[lo], failed.Slope/dir[lo]
		return failed
	}
	middle := (lo + hi) / 2
	for _, half := range [][2]int{{lo, middle}, {middle, hi}} {
		if result := c.compare(half[0], dir[half[0]:half[1]]); result.wrong() {
			return c.locate(result, dir)
		}
	}
	return failed
}

// compare tests the slope along dir, whose entries apply from x[lo] on.
func (c *checker) compare(lo int, dir []float64) comparison {
	result, trial := comparison{lo: lo, hi: lo + len(dir)}, slices.Clone(c.x)
	back, forth := math.Inf(-1), math.Inf(1)
	for k, d := range dir {
		result.claimed += c.grad[lo+k] * d
		result.size = math.Hypot(result.size, c.grad[lo+k]*d)
		if lower, upper := c.box.Bounds(lo + k); d != 0 {
			a, b := (lower-c.x[lo+k])/d, (upper-c.x[lo+k])/d
			back, forth = max(back, min(a, b)), min(forth, max(a, b))
		}
	}
	along := func(t []float64) float64 {
		for k, d := range dir {
			trial[lo+k] = c.box.Clamp(lo+k, c.x[lo+k]+t[0]*d)
		}
		return c.value(trial)
	}
	result.Estimate = objective.Estimates(along, scalar.Box{Lower: []float64{back}, Upper: []float64{forth}}, []float64{0}, c.f)[0]
	return result
}
