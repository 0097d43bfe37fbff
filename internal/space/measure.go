package space

import (
	"math"

	"github.com/nlcg/nlcg/internal/scalar"
	"github.com/nlcg/nlcg/internal/vec"
)

// passes holds the operands of each pass, so that handing them to the workers
// allocates nothing.
type passes struct {
	totals  [6]float64
	place   placePass
	turn    turnPass
	product productPass
	length  lengthPass
}

type productPass struct{ g, p, z, q, d []float64 }

func (p *productPass) Block(lo, hi int, t []float64) {
	t[0], t[1], t[2], t[3], t[4], t[5] = vec.Products(p.g[lo:hi], p.p[lo:], p.z[lo:], p.q[lo:], p.d[lo:])
}

// multiply finds the products of g and p, preconditioned as z and q, and d.
func (s *Space) multiply(out *Products, g, p, z, q, d []float64) {
	if s.runner.Single() {
		out.Largest, out.GradSq, out.GradDotPartner, out.GradDotY, out.YSq, out.Slope = vec.Products(g, p, z, q, d)
		return
	}
	pass, t := &s.passes.product, s.passes.totals[:6]
	pass.g, pass.p, pass.z, pass.q, pass.d = g, p, z, q, d
	s.runner.Run(pass, t, 1)
	*out = Products{t[0], t[1], t[2], t[3], t[4], t[5]}
}

// Measure finds the norm of the gradient at a point that is on no line.
func (s *Space) Measure(p *Point) {
	s.multiply(&p.Products, p.Grad, p.Grad, p.Grad, p.Grad, p.Grad)
	s.setNorm(p)
}

// MeasureTrial finds the trial gradient's norm and products. A nil partner means itself.
func (s *Space) MeasureTrial(partner []float64) {
	p := s.Trial
	if partner == nil {
		partner = p.Grad
	}
	s.multiply(&p.Products, p.Grad, partner, p.Grad, partner, s.Dir)
	s.setNorm(p)
}

func (s *Space) setNorm(p *Point) {
	switch {
	case math.IsNaN(p.GradSq):
		p.Norm = math.NaN()
	case s.Euclidean:
		p.Norm = s.Length(p.Grad, p.GradSq)
	default:
		p.Norm = p.Largest
	}
}

// Largest returns the largest |vᵢ|.
func (s *Space) Largest(v []float64) float64 {
	var p Products
	s.multiply(&p, v, v, v, v, v)
	return p.Largest
}

// Length returns ‖v‖, from its square if that is in range.
func (s *Space) Length(v []float64, square float64) float64 {
	if scalar.SafeSquare(square) {
		return math.Sqrt(square)
	}
	largest := s.Largest(v)
	if !scalar.Positive(largest) {
		return largest
	}
	s.passes.length = lengthPass{v, largest}
	s.runner.Run(&s.passes.length, s.passes.totals[:1], 0)
	return largest * math.Sqrt(s.passes.totals[0])
}

// lengthPass sums the squares of v in the given unit.
type lengthPass struct {
	v    []float64
	unit float64
}

func (p *lengthPass) Block(lo, hi int, t []float64) {
	t[0] = 0
	for _, v := range p.v[lo:hi] {
		t[0] += (v / p.unit) * (v / p.unit)
	}
}
