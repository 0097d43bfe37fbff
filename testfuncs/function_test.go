package testfuncs_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/nlcg/nlcg/cg"
	"github.com/nlcg/nlcg/testfuncs"
	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// eachSize calls test for every function at each small size that it allows.
func eachSize(t *testing.T, test func(f testfuncs.Function, p cg.Problem, n int)) {
	for _, f := range testfuncs.Functions() {
		tested := false
		for n := 1; n <= 12; n++ {
			if p, err := f.Problem(n); err == nil {
				test(f, p, n)
				tested = true
			}
		}
		if !tested {
			t.Errorf("%s allows no size up to 12", f.Name)
		}
	}
}

// evaluate hands the objective a dirty gradient, as the solver does.
func evaluate(p cg.Problem, x []float64) (float64, []float64) {
	grad := slices.Repeat([]float64{math.NaN()}, len(x))
	return p.FuncGrad(grad, x), grad
}

func TestGradientsMatchFiniteDifferences(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	eachSize(t, func(f testfuncs.Function, p cg.Problem, n int) {
		x := make([]float64, n)
		for i := range x {
			x[i] = 2*rng.Float64() - 0.8
		}
		_, grad := evaluate(p, x)
		value := func(x []float64) float64 { v, _ := evaluate(p, x); return v }
		want := fd.Gradient(nil, value, x, &fd.Settings{Formula: fd.Central, Step: 1e-6})
		if !(floats.Distance(grad, want, 2) <= 1e-6*(1+floats.Norm(want, 2))) {
			t.Errorf("%s, n = %d: gradient %v, differences %v", f.Name, n, grad, want)
		}
	})
}

func TestHardGradientsMatchFiniteDifferences(t *testing.T) {
	cases, err := testfuncs.Suite("hard")
	if err != nil {
		t.Fatal(err)
	}
	rng := rand.New(rand.NewPCG(2, 2))
	for _, c := range cases {
		x, dir := slices.Clone(c.X0), make([]float64, len(c.X0))
		for i := range x {
			dir[i] = 1e-3 * (math.Abs(x[i]) + 0.1) * rng.NormFloat64()
			x[i] += math.Abs(dir[i])
		}
		_, grad := evaluate(c.Problem, x)
		want := fd.Derivative(func(step float64) float64 {
			v, _ := evaluate(c.Problem, floats.AddScaledTo(make([]float64, len(x)), x, step, dir))
			return v
		}, 0, &fd.Settings{Formula: fd.Central, Step: 1e-3})
		if got := floats.Dot(grad, dir); !(math.Abs(got-want) <= 1e-5*math.Abs(want)) {
			t.Errorf("%s: slope %v, differences %v", c.Name, got, want)
		}
	}
}

func TestMinimisersAreStationaryWithTheirStatedValue(t *testing.T) {
	checked := 0
	eachSize(t, func(f testfuncs.Function, p cg.Problem, n int) {
		m, err := f.Minimum(n)
		if err != nil || m.X == nil {
			return
		}
		checked++
		value, grad := evaluate(p, m.X)
		if !(math.Abs(value-m.F) <= 1e-12*(1+math.Abs(m.F)) && floats.Norm(grad, 2) <= 1e-9) {
			t.Errorf("%s, n = %d: f = %v, want %v; gradient %v", f.Name, n, value, m.F, grad)
		}
	})
	if checked < 300 {
		t.Errorf("only %d minimisers are stated", checked)
	}
}

func TestEvaluationDoesNotAllocate(t *testing.T) {
	eachSize(t, func(f testfuncs.Function, p cg.Problem, n int) {
		x, grad := slices.Repeat([]float64{0.3}, n), make([]float64, n)
		if allocs := testing.AllocsPerRun(2, func() { p.FuncGrad(grad, x) }); allocs > 0 {
			t.Errorf("%s, n = %d: %v allocations", f.Name, n, allocs)
		}
	})
}

func TestSuites(t *testing.T) {
	if n := len(testfuncs.Functions()); n != 71 {
		t.Errorf("%d functions, want 71", n)
	}
	sizes := map[string]int{"malik98": 98, "extended30": 30, "smmar106": 105, "ayo96": 73, "bounded": 12, "hard": 43}
	for _, name := range testfuncs.SuiteNames() {
		cases, err := testfuncs.Suite(name)
		if err != nil || len(cases) != sizes[name] {
			t.Errorf("%s: %d cases, %v; want %d", name, len(cases), err, sizes[name])
		}
		seen := map[string]bool{}
		for _, c := range cases {
			if value, _ := evaluate(c.Problem, c.X0); value-value != 0 || seen[c.Name] {
				t.Errorf("%s %s: f = %v at the start; name repeated: %v", name, c.Name, value, seen[c.Name])
			}
			seen[c.Name] = true
		}
	}
}

func TestQuadratic(t *testing.T) {
	a := mat.NewSymDense(2, []float64{4, 1, 1, 3})
	p, err := testfuncs.Quadratic(a, []float64{1, 2})
	if err != nil {
		t.Fatal(err)
	}
	if value, grad := evaluate(p, []float64{1, -1}); value != 3.5 || !slices.Equal(grad, []float64{2, -4}) {
		t.Errorf("f = %v, gradient %v; want 3.5, [2 -4]", value, grad)
	}
}

func TestErrorsNameTheCause(t *testing.T) {
	rosenbrock, err := testfuncs.Lookup("ext-rosenbrock")
	if err != nil {
		t.Fatal(err)
	}
	second := func(_ any, err error) error { return err }
	for want, err := range map[string]error{
		"n = 2, 4, …, not 3": second(rosenbrock.Problem(3)),
		"not 0":              second(rosenbrock.Start(0)),
		"not -2":             second(rosenbrock.Minimum(-2)),
		"not from Lookup":    second(testfuncs.Function{}.Problem(2)),
		`"ext-rosenbrock"`:   second(testfuncs.Lookup("ext-rosenbrok")),
		`"malik98"`:          second(testfuncs.Suite("malik")),
		"3 entries":          second(testfuncs.Quadratic(mat.NewSymDense(2, nil), make([]float64, 3))),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %s", err, want)
		}
	}
}
