// Package testfuncs holds test problems for minimisation: the
// functions and problem lists of Malik et al. (2020), Dawahdeh et al. (2020), the
// extended spectral paper (2014) and the AyO paper, a harder suite, and one with bounds.
//
// Most of the functions come from Andrei (2008) and from CUTE (Bongartz, Conn,
// Gould and Toint 1995); where the two differ, Andrei's form is used. All have
// analytic gradients, evaluate without allocating, and are safe for concurrent
// use.
package testfuncs

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/nlcg/nlcg/cg"
	"github.com/nlcg/nlcg/internal/suggest"
)

// A Function is a test function, for one size or for many. Get one from
// [Lookup] or [Functions].
type Function struct {
	Name string
	// Formula defines the function, with indices from 1. "pairs:" sums a term
	// over (a, b) = (x₁, x₂), (x₃, x₄), …; "quads:" over fours (a, b, c, d);
	// and "chain:" over (a, b) = (x₁, x₂), (x₂, x₃), ….
	Formula string
	// Note states any doubt about the definition, and known variants.
	Note string
	// Unbounded marks a function that falls without limit. Its Minimum is local.
	Unbounded bool

	sizes   sizes
	eval    objective
	start   vector                      // nil if there is no standard start
	minimum func(n int) (Minimum, bool) // nil if none is known
}

// A Minimum is a function's least value.
type Minimum struct {
	X []float64 // one minimiser, or nil if only the value is known
	F float64
}

// An objective returns f(x) and stores the gradient in g.
type objective = func(g, x []float64) float64

// sizes are the multiples of step from least up, or least alone if step is 0.
type sizes struct{ least, step int }

var (
	anySize   = sizes{1, 1}
	twoOrMore = sizes{2, 1}
	even      = sizes{2, 2}
	fours     = sizes{4, 4}
	twoOnly   = sizes{least: 2}
)

var catalogue = slices.SortedFunc(
	slices.Values(slices.Concat(planar, blocks, chains, separable, quadratics, dense)),
	func(a, b Function) int { return cmp.Compare(a.Name, b.Name) })

// Functions returns every function, in order of name.
func Functions() []Function { return slices.Clone(catalogue) }

// Lookup returns the function with the given name, such as "ext-rosenbrock".
func Lookup(name string) (Function, error) {
	return suggest.Find("function", name, catalogue, func(f Function) string { return f.Name })
}

// Sizes describes the numbers of variables that f allows.
func (f Function) Sizes() string {
	switch f.sizes.step {
	case 0:
		return fmt.Sprintf("n = %d", f.sizes.least)
	case 1:
		return fmt.Sprintf("n ≥ %d", f.sizes.least)
	}
	return fmt.Sprintf("n = %d, %d, …", f.sizes.least, f.sizes.least+f.sizes.step)
}

func (f Function) checkSize(n int) error {
	s := f.sizes
	if f.eval == nil {
		return fmt.Errorf("testfuncs: function %q is not from Lookup or Functions", f.Name)
	}
	if n == s.least || n > s.least && s.step > 0 && n%s.step == 0 {
		return nil
	}
	return fmt.Errorf("testfuncs: %s needs %s, not %d", f.Name, f.Sizes(), n)
}

// Problem returns f in n variables.
func (f Function) Problem(n int) (cg.Problem, error) {
	if err := f.checkSize(n); err != nil {
		return cg.Problem{}, err
	}
	return problem(n, f.eval), nil
}

// Start returns the standard start in n variables, or an error if the
// literature gives none.
func (f Function) Start(n int) ([]float64, error) {
	if err := f.checkSize(n); err != nil {
		return nil, err
	}
	if f.start == nil {
		return nil, fmt.Errorf("testfuncs: %s has no standard start", f.Name)
	}
	return f.start.make(n), nil
}

// Minimum returns the minimum in n variables, or an error if it is not known.
func (f Function) Minimum(n int) (Minimum, error) {
	if err := f.checkSize(n); err != nil {
		return Minimum{}, err
	}
	if f.minimum != nil {
		if m, ok := f.minimum(n); ok {
			return m, nil
		}
	}
	return Minimum{}, fmt.Errorf("testfuncs: the minimum of %s is not known for n = %d", f.Name, n)
}
