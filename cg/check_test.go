package cg_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/nlcg/nlcg/cg"
	"github.com/nlcg/nlcg/testfuncs"
)

func TestCheckGradientGivesNoFalseAlarm(t *testing.T) {
	for _, f := range testfuncs.Functions() {
		for _, n := range []int{2, 4, 12, 400} {
			p, err := f.Problem(n)
			if err != nil {
				continue
			}
			points := [][]float64{wavy(n), make([]float64, n)}
			if x, err := f.Start(n); err == nil {
				points = append(points, x)
			}
			if m, err := f.Minimum(n); err == nil && m.X != nil {
				points = append(points, m.X)
			}
			for k, x := range points {
				if err := cg.CheckGradient(p, x); errors.Is(err, cg.ErrWrongGradient) || err != nil && k > 1 {
					t.Errorf("%s, n = %d, point %d: %v", f.Name, n, k, err)
				}
			}
		}
	}
	for _, name := range []string{"malik98", "hard"} {
		for _, c := range suite(t, name) {
			r, _ := cg.Minimize(background, c.Problem, c.X0, nil)
			if err := errors.Join(cg.CheckGradient(c.Problem, c.X0), cg.CheckGradient(c.Problem, r.X)); err != nil {
				t.Errorf("%s: %v", c.Name, err)
			}
		}
	}
}

func TestCheckGradientNamesTheFaultyEntry(t *testing.T) {
	for name, spoil := range map[string]func(g, x []float64){
		"flipped sign": func(g, _ []float64) { g[3] = -g[3] },
		"factor of 2":  func(g, _ []float64) { g[3] *= 2 },
		"missing term": func(g, x []float64) { g[3] += 2 * (1 - x[3]) },
	} {
		faulty := cg.Problem{FuncGrad: func(g, x []float64) float64 {
			defer spoil(g, x)
			return rosenbrock.FuncGrad(g, x)
		}}
		for n, p := range map[int]cg.Problem{5: split(faulty), 1000: faulty, 1001: faulty, 100_000: faulty} {
			if err := cg.CheckGradient(p, wavy(n)); !errors.Is(err, cg.ErrWrongGradient) || !strings.Contains(err.Error(), ": grad[3] is") {
				t.Errorf("%s, n = %d: %v", name, n, err)
			}
		}
	}
}

func TestCheckGradientRefusesWhatItCannotCheck(t *testing.T) {
	root := scalar(func(x float64) (float64, float64) { return x * math.Sqrt(x), 1.5 * math.Sqrt(x) })
	for want, err := range map[string]error{
		"no gradient": cg.CheckGradient(valuesOf(bowl), wavy(2)),
		"is empty":    cg.CheckGradient(bowl, nil),
		"f is NaN":    cg.CheckGradient(root, []float64{-1}),
		"beside x":    cg.CheckGradient(root, []float64{0}),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v; want %q", err, want)
		}
	}
}

func TestCheckGradientDoesNotDependOnOriginOrPrecision(t *testing.T) {
	for name, round := range map[string]func(float64) float64{
		"float32":    func(f float64) float64 { return float64(float32(f)) },
		"cancelling": func(f float64) float64 { return (f + 1e9) - 1e9 },
		"disguised":  func(f float64) float64 { return float64(float32(f/1.1)) * 1.1 },
	} {
		for factor, want := range map[float64]error{1: nil, 1.05: cg.ErrWrongGradient} {
			p := scalar(func(x float64) (float64, float64) { return round(math.Exp(x)), factor * math.Exp(x) })
			if err := cg.CheckGradient(p, list(0.7)); !errors.Is(err, want) {
				t.Errorf("%s, factor %v: %v", name, factor, err)
			}
		}
	}
	far := scalar(func(x float64) (float64, float64) { return -math.Exp(-(x - 1e4) * (x - 1e4)), 0 })
	if err := cg.CheckGradient(far, list(10000.5)); !errors.Is(err, cg.ErrWrongGradient) {
		t.Errorf("a zero gradient gave %v", err)
	}
}

func TestCheckGradientMissesNoSignInSilence(t *testing.T) {
	const atoms = 64
	rng, caught := rand.New(rand.NewPCG(8, 8)), 0
	for range 20 {
		x, flipped, sign := make([]float64, 3*atoms), rng.IntN(3*atoms), 1.0
		for i := range x {
			x[i] = 3 * rng.Float64()
		}
		lennardJones := cg.Problem{FuncGrad: func(g, x []float64) (f float64) {
			clear(g)
			for a := 0; a < len(x); a += 3 {
				for b := 0; b < a; b += 3 {
					d := [3]float64{x[a] - x[b], x[a+1] - x[b+1], x[a+2] - x[b+2]}
					square := d[0]*d[0] + d[1]*d[1] + d[2]*d[2]
					sixth := 1 / (square * square * square)
					f += 4 * sixth * (sixth - 1)
					for k, v := range d {
						pull := 24 * sixth * (1 - 2*sixth) / square * v
						g[a+k], g[b+k] = g[a+k]+pull, g[b+k]-pull
					}
				}
			}
			g[flipped] *= sign
			return f
		}}
		if err := cg.CheckGradient(lennardJones, x); errors.Is(err, cg.ErrWrongGradient) {
			t.Errorf("a false alarm: %v", err)
		}
		sign = -1
		if err := cg.CheckGradient(lennardJones, x); errors.Is(err, cg.ErrWrongGradient) {
			caught++
		} else if !errors.Is(err, cg.ErrUndecidable) {
			t.Errorf("entry %d: %v", flipped, err)
		}
	}
	if caught < 5 {
		t.Errorf("only %d of 20 are caught", caught)
	}
}
