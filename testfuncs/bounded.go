package testfuncs

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// boundedSuite puts bounds on problems of the hard suite, so that some of them hold
// at the solution. Each name begins with the problem's kind.
func boundedSuite() ([]Case, error) {
	hard, err := hardSuite()
	if err != nil {
		return nil, err
	}
	inf := math.Inf(1)
	var cases []Case
	for _, b := range []struct {
		kind, from   string
		lower, upper []float64 // patterns to repeat
	}{
		{"obstacle", "variational/torsion-1024", []float64{-inf}, []float64{0.25}},
		{"obstacle", "variational/p-laplace-256", []float64{0}, []float64{0.3}},
		{"obstacle", "variational/bratu-576", []float64{-inf}, []float64{0.4}},
		{"obstacle", "variational/minimal-surface-900", []float64{0.3}, []float64{inf}},
		{"obstacle", "variational/double-well-400", []float64{-0.5}, []float64{0.8}},
		{"non-negative", "rotated/quadratic-50", []float64{0}, []float64{inf}},
		{"non-negative", "rotated/quadratic-300", []float64{0}, []float64{inf}},
		{"box", "aligned/quadratic-200", []float64{-0.5}, []float64{0.5}},
		{"box", "coupled/gen-rosenbrock-10", []float64{-2}, []float64{0.5, 2}},
		{"box", "coupled/gen-rosenbrock-100", []float64{1.1, -100}, []float64{100}},
		{"box", "coupled/tridia-500", []float64{0.01}, []float64{2}},
		{"box", "coupled/chebyquad-20", []float64{0.1}, []float64{0.9}},
	} {
		i := slices.IndexFunc(hard, func(c Case) bool { return c.Name == b.from })
		if i < 0 {
			return nil, fmt.Errorf("testfuncs: the hard suite has no %s", b.from)
		}
		c := hard[i]
		_, name, _ := strings.Cut(c.Name, "/")
		c.Name = b.kind + "/" + name
		c.Problem.Lower, c.Problem.Upper = repeat(b.lower...).make(len(c.X0)), repeat(b.upper...).make(len(c.X0))
		cases = append(cases, c)
	}
	return cases, nil
}
