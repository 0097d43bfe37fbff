package quasinewton

import (
	"math"

	"github.com/nlcg/nlcg/internal/vec"
)

// A Step is a move of Length·Dir, where Dir is the store's last direction
// unless the store is empty.
type Step struct {
	Dir, Grad, PrevGrad []float64
	Length              float64
	Slope, PrevSlope    float64 // along Dir, after and before
	Decrease, Noise     float64 // the fall in f, and the rounding error in f
	GradDotLast         float64 // Grad·LastStep()
}

// A shape turns a step into the pair (s − ofLastS·s₋, scale·y − ofLastY·y₋), where
// (s₋, y₋) is the latest pair.
type shape struct {
	scale, ofLastS, ofLastY float64
	lastS, lastY            []float64
}

// pairTotals is the number of sums that [vec.Pair] returns.
const pairTotals = 5

// Record learns from a step, and reports whether it gave a pair. A step without
// positive curvature gives none; a pair lost to rounding also empties the store.
func (m *Store) Record(step *Step) bool {
	m.step = *step
	curvature := step.Length * (step.Slope - step.PrevSlope)
	if !(curvature > 0) {
		m.runner.Run((*gradientPass)(m), m.sg[:m.count], 0)
		return false
	}
	m.shape = m.shapeFor(curvature)
	last := m.newest
	m.newest, m.count = (m.newest+1)%m.slots, min(m.count+1, m.slots)

	totals := m.totals[:Width(m.count)]
	m.runner.Run((*pairPass)(m), totals, 0)
	for _, v := range totals[:pairTotals] {
		if !(v > 0 && v <= math.MaxFloat64) {
			m.Forget()
			return false
		}
	}
	m.curvature[m.newest] = totals[0]
	m.learn(totals[0], totals[1], totals[2], totals[3], totals[4])

	// The new y is made of g, the previous g and the last y, whose products with
	// every s are at hand.
	sg, older := totals[pairTotals:], m.older(m.newest, m.count-1)
	for k := range older {
		slot, withLast := m.slot(k+1), m.curvature[last]
		if k > 0 {
			withLast = m.older(last, k)[k-1]
		}
		older[k] = m.shape.scale*(sg[slot]-m.sg[slot]) - m.shape.ofLastY*withLast
	}
	copy(m.sg, sg)
	return true
}

// shapeFor picks one of two improvements on the plain pair.
func (m *Store) shapeFor(curvature float64) shape {
	step := &m.step
	plain := shape{scale: 1, lastS: step.Dir, lastY: step.Dir}
	if !m.Empty() {
		// Where f acts as a quadratic, s·y₋ = s₋·y, and the pair can be made
		// conjugate to the last. H then meets both secant equations, as if the
		// search had been exact (Vlček and Lukšan 2013).
		const asymmetry, leastLeft = 0.003, 1e-4
		last, before := m.curvature[m.newest], m.sg[m.newest]
		ofLastS, ofLastY := -step.Length*before/last, (step.GradDotLast-before)/last
		left := curvature - ofLastS*ofLastY*last
		if left > leastLeft*curvature && (ofLastS-ofLastY)*(ofLastS-ofLastY)*last < asymmetry*left {
			return shape{1, ofLastS, ofLastY, m.LastStep(), m.row(m.y, m.newest)}
		}
	}
	// Elsewhere, scale y to the curvature at the step's end of the cubic that
	// fits the values and slopes (Zhang, Deng and Chen 1999).
	if bend := 6*step.Decrease + 3*step.Length*(step.Slope+step.PrevSlope); math.Abs(bend) > 100*step.Noise {
		plain.scale = min(max(1+bend/curvature, 0.2), 10)
	}
	return plain
}

// pairPass stores the new pair and multiplies every s by g.
type pairPass Store

func (p *pairPass) Block(lo, hi int, t []float64) {
	m := (*Store)(p)
	step, shape := &m.step, &m.shape
	y, g := m.row(m.y, m.newest)[lo:hi], step.Grad[lo:hi]
	t[0], t[1], t[2], t[3], t[4] = vec.Pair(m.LastStep()[lo:hi], y, step.Dir[lo:], g, step.PrevGrad[lo:],
		shape.lastS[lo:], shape.lastY[lo:], m.diagonal[lo:], step.Length, shape.scale, shape.ofLastS, shape.ofLastY)
	vec.Dots(t[pairTotals:], m.s[lo:], m.stride, g)
}

// gradientPass multiplies every s by g.
type gradientPass Store

func (m *gradientPass) Block(lo, hi int, t []float64) {
	vec.Dots(t, m.s[lo:], m.stride, m.step.Grad[lo:hi])
}
