package quasinewton

import "github.com/nlcg/nlcg/internal/vec"

// A Target receives Dir = −H·Grad and Trial = X + Dir.
type Target struct{ Dir, Trial, X, Grad []float64 }

// A Preconditioner sets dst = Pv and returns v·Pv.
type Preconditioner interface {
	Precondition(dst, v []float64) (float64, error)
}

// Direction fills t, whose gradient must be that of the last recorded step, and
// returns g·d, d·d and x·x. A multiple of p, unless p is nil, stands in for the
// store's own initial matrix; the store must not then be empty.
func (m *Store) Direction(t *Target, p Preconditioner) (gd, dd, xx float64, err error) {
	m.next = *t
	m.firstLoop()
	yr := m.totals[:m.count]
	if p == nil {
		m.runner.Run((*middlePass)(m), yr, 0)
		m.pending = false
	} else if err := m.middleWith(p, yr); err != nil {
		return 0, 0, 0, err
	}
	m.secondLoop(yr)
	totals := m.totals[:3]
	m.runner.Run((*lastPass)(m), totals, 0)
	return totals[0], totals[1], totals[2], nil
}

// firstLoop finds the weights of r = g − Σaᵢyᵢ, from the latest pair back.
func (m *Store) firstLoop() {
	a := m.first[:m.count]
	for age := range a {
		a[age] = m.sg[m.slot(age)]
	}
	for age := range a {
		slot, rest := m.slot(age), a[age+1:]
		weight := a[age] * (1 / m.curvature[slot]) // the division need not wait for a
		a[age], m.weights[slot] = weight, -weight
		for k, sy := range m.older(slot, len(rest)) {
			rest[k] -= weight * sy
		}
	}
}

// secondLoop finds the weights of Hg = r + Σcᵢsᵢ, from the oldest pair on.
func (m *Store) secondLoop(yr []float64) {
	c := m.second[:m.count]
	for age := len(c) - 1; age >= 0; age-- {
		slot, rest := m.slot(age), c[age+1:]
		sum, older := yr[slot], m.older(slot, len(rest))
		for k := len(rest) - 1; k >= 0; k-- { // the weight found last is needed last
			sum += rest[k] * older[k]
		}
		c[age] = m.first[age] - sum*(1/m.curvature[slot])
		m.weights[slot] = c[age]
	}
}

// reduce sets a block of Dir to g − Σaᵢyᵢ.
func (m *Store) reduce(lo, hi int) []float64 {
	r := m.next.Dir[lo:hi]
	copy(r, m.next.Grad[lo:])
	vec.Combine(r, m.y[lo:], m.stride, m.weights[:m.count])
	return r
}

// middlePass forms r, updates the diagonal and applies the initial matrix, and
// multiplies every y by the result while the block of y is still in cache.
type middlePass Store

func (p *middlePass) Block(lo, hi int, yr []float64) {
	m := (*Store)(p)
	r, b := m.reduce(lo, hi), m.diagonal[lo:]
	weight, shift := m.divisor()
	if m.pending {
		vec.Rescale(r, b, m.LastStep()[lo:], m.row(m.y, m.newest)[lo:], m.update.keep, m.update.add, m.update.remove, weight, shift)
	} else {
		vec.Rescale(r, b, r, r, 1, 0, 0, weight, shift)
	}
	vec.Dots(yr, m.y[lo:], m.stride, r)
}

// middleWith does the middle pass's work with the initial matrix (s·y/y·Py)P.
func (m *Store) middleWith(p Preconditioner, yr []float64) error {
	spare := m.next.Trial
	ypy, err := p.Precondition(spare, m.row(m.y, m.newest))
	if err != nil {
		return err
	}
	r := m.reduce(0, m.n)
	if _, err := p.Precondition(spare, r); err != nil {
		return err
	}
	clear(r)
	vec.Step(r, r, spare, m.curvature[m.newest]/ypy)
	vec.Dots(yr, m.y, m.stride, r)
	return nil
}

// lastPass completes the direction and forms the first trial point.
type lastPass Store

func (m *lastPass) Block(lo, hi int, t []float64) {
	next := &m.next
	d := next.Dir[lo:hi]
	vec.Combine(d, m.s[lo:], m.stride, m.weights[:m.count])
	t[0], t[1], t[2] = vec.Turn(d, next.Trial[lo:], next.X[lo:], next.Grad[lo:], d, d, d, 1, 0, 0, 1)
}
