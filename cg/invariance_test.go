package cg_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/nlcg/nlcg/cg"
)

// Each of these has a single minimum, of 0 at (1, …, 1), and terms of size about 1.
var (
	// decay fits a·exp(−bt) + c to exact data.
	decay = cg.Problem{FuncGrad: func(g, x []float64) (f float64) {
		clear(g)
		for t := 0.0; t < 5; t += 0.25 {
			e := math.Exp(-x[1] * t)
			r := x[0]*e + x[2] - math.Exp(-t) - 1
			f, g[0], g[1], g[2] = f+r*r, g[0]+2*r*e, g[1]-2*r*x[0]*t*e, g[2]+2*r
		}
		return f
	}}
	// likelihood is that of a normal sample, in its mean and deviation.
	likelihood = cg.Problem{FuncGrad: func(g, x []float64) float64 {
		spread := 1 + (x[0]-1)*(x[0]-1)
		g[0], g[1] = (x[0]-1)/(x[1]*x[1]), 1/x[1]-spread/(x[1]*x[1]*x[1])
		return math.Log(x[1]) + spread/(2*x[1]*x[1]) - 0.5
	}}
	// well is level far from its minimum.
	well = cg.Problem{FuncGrad: func(g, x []float64) float64 {
		e := math.Exp(-bowl.FuncGrad(g, x) / 4)
		for i := range g {
			g[i] *= e / 4
		}
		return 1 - e
	}}
)

// A disguise puts a problem in other units: x = shift + unit·u, and f is scaled,
// raised and perhaps rounded to float32.
type disguise struct {
	shift, unit   []float64
	scale, offset float64
	single        bool
}

func randomDisguise(rng *rand.Rand, n int) (d disguise) {
	power := func(least, most float64) float64 { return math.Pow(10, least+(most-least)*rng.Float64()) }
	d = disguise{shift: filled(n, 0), unit: filled(n, 1), scale: 1, single: rng.IntN(5) == 0}
	switch rng.IntN(4) {
	case 0:
		d.shift = filled(n, power(0, 9))
	case 1:
		d.unit = filled(n, power(-12, 12))
	case 2:
		for i := range d.unit {
			d.unit[i] = power(-12, 12)
		}
	}
	if rng.IntN(2) == 0 {
		d.scale = power(-12, 12)
	}
	if rng.IntN(2) == 0 {
		if d.offset = power(0, 9); d.single {
			d.offset = power(0, 3)
		}
	}
	return d
}

func (d disguise) plain(x []float64) []float64 {
	u := make([]float64, len(x))
	for i := range u {
		u[i] = (x[i] - d.shift[i]) / d.unit[i]
	}
	return u
}

func (d disguise) on(p cg.Problem) cg.Problem {
	return cg.Problem{FuncGrad: func(g, x []float64) float64 {
		f := d.scale * (p.FuncGrad(g, d.plain(x)) + d.offset)
		for i := range g {
			g[i] *= d.scale / d.unit[i]
		}
		if d.single {
			return float64(float32(f))
		}
		return f
	}}
}

// attainable returns how near the minimum f must come: within a hundred times its
// own rounding and what rounding x does to it, and never nearer than 1e-10.
func (d disguise) attainable() float64 {
	const curvature = 1000
	rounding, grain := 0x1p-52*d.offset, 0x1p-52*d.shift[0]
	if d.single {
		rounding = 0x1p-23 * d.offset
	}
	return max(100*(rounding+curvature*grain*grain), 1e-10)
}

func TestVerdictDoesNotDependOnUnits(t *testing.T) {
	const runs = 1000
	problems := []struct {
		cg.Problem
		n int
	}{{bowl, 5}, {rosenbrock, 2}, {rosenbrock, 3}, {decay, 3}, {likelihood, 2}, {well, 2}}
	for _, gradient := range []bool{true, false} {
		rng, right, doubted := rand.New(rand.NewPCG(7, 7)), 0, 0
		for k := range runs {
			c := problems[k%len(problems)]
			d, x0 := randomDisguise(rng, c.n), make([]float64, c.n)
			for i := range x0 {
				x0[i] = d.shift[i] + d.unit[i]*(0.3+2*rng.Float64())
			}
			p := d.on(c.Problem)
			if !gradient {
				p = valuesOf(p)
			}
			r, err := cg.Minimize(background, p, x0, nil)
			excess := valuesOf(c.Problem).Func(d.plain(r.X))
			what := fmt.Sprintf("run %d, gradient %v, %v: %.3g above the minimum after %d calls", k, gradient, d, excess, r.Evaluations)
			switch {
			case excess <= d.attainable():
				if right++; err != nil {
					doubted++
					t.Logf("%s: %v", what, err)
				}
			case err == nil:
				t.Errorf("%s: %v", what, r.Status)
			default:
				t.Logf("%s: %v", what, err)
			}
		}
		t.Logf("gradient %v: %d of %d right, of which %d with an error", gradient, right, runs, doubted)
		if right < runs*99/100 || doubted > runs/100 {
			t.Errorf("gradient %v: %d of %d right, of which %d with an error", gradient, right, runs, doubted)
		}
	}
}

// Lines that a box has stopped must not pass for noise, nor use up trials at one point.
func TestBoundsDoNotMisleadTheVerdictInAnyUnits(t *testing.T) {
	const runs = 1500
	rng, failed := rand.New(rand.NewPCG(17, 3)), 0
	for k := range runs {
		plain := []cg.Problem{rosenbrock, likelihood, well}[k%3]
		d, x0 := randomDisguise(rng, 2), make([]float64, 2)
		p, calls, repeats := d.on(plain), map[[2]float64]int{}, 0
		for i, upper := range []float64{0.7, 4} {
			x0[i] = d.shift[i] + d.unit[i]*(0.3+2*rng.Float64())
			p.Lower, p.Upper = append(p.Lower, d.shift[i]+d.unit[i]*0.05), append(p.Upper, d.shift[i]+d.unit[i]*upper)
		}
		inner := p.FuncGrad
		p.FuncGrad = func(g, x []float64) float64 {
			if calls[[2]float64(x)]++; len(calls) < 4 {
				repeats = max(repeats, calls[[2]float64(x)])
			}
			return inner(g, x)
		}
		r, err := cg.Minimize(background, p, x0, nil)
		best := []float64{0.7, []float64{0.49, math.Sqrt(1.09), 1}[k%3]}
		excess := valuesOf(plain).Func(d.plain(r.X)) - valuesOf(plain).Func(best)
		if err != nil {
			failed++
		} else if excess > max(d.attainable(), 1e-5) || repeats > 3 {
			t.Errorf("run %d, %v: %v at %.3g above the minimum, with %d early calls at one point", k, d, r.Status, excess, repeats)
		}
	}
	if failed > runs/200 {
		t.Errorf("%d runs ended in an error", failed)
	}
}
