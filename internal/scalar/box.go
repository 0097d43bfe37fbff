package scalar

import "math"

// Ulp returns roughly the gap between v and its neighbours.
func Ulp(v float64) float64 { return Epsilon * math.Abs(v) }

// A Box holds bounds and L1 weights, any of which may be nil.
type Box struct{ Lower, Upper, L1 []float64 }

// Bounds returns those of variable i.
func (b *Box) Bounds(i int) (lower, upper float64) {
	lower, upper = math.Inf(-1), math.Inf(1)
	if b.Lower != nil {
		lower = b.Lower[i]
	}
	if b.Upper != nil {
		upper = b.Upper[i]
	}
	return lower, upper
}

// Clamp moves a value of variable i within its bounds.
func (b *Box) Clamp(i int, x float64) float64 {
	lower, upper := b.Bounds(i)
	return min(max(x, lower), upper)
}

// Weight returns the L1 weight of variable i.
func (b *Box) Weight(i int) float64 {
	if b.L1 == nil {
		return 0
	}
	return b.L1[i]
}

// Subgradient returns the entry of the least subgradient for variable i, at x where
// f has the given slope. It is zero where a bound or the kink holds the variable.
func (b *Box) Subgradient(i int, x, slope float64) float64 {
	lower, upper := b.Bounds(i)
	right, left := slope+b.Weight(i), slope-b.Weight(i)
	if x > 0 {
		left = right
	} else if x < 0 {
		right = left
	}
	switch {
	case right < 0 && x < upper:
		return right
	case left > 0 && x > lower:
		return left
	case math.IsNaN(slope) && lower < upper:
		return slope
	}
	return 0
}
