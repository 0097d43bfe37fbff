package objective

import (
	"math"
	"math/bits"

	"github.com/nlcg/nlcg/internal/scalar"
	"github.com/nlcg/nlcg/internal/vec"
)

// The steps, relative to a variable's scale, that balance truncation against
// rounding in differences of second and of fourth order: ε^(1/3) and ε^(1/5).
const secondOrderStep, fourthOrderStep = 6e-6, 7e-4

// differences estimates gradients from values. A run begins with central
// differences. Those can vanish through rounding or truncation alone, so it ends
// with fine ones: of fourth order, and with an estimate of their error.
type differences struct {
	fine, euclidean bool
	tolerance       float64
	// least holds the smallest scale assumed for each variable. It starts at
	// min(|x0ᵢ|, 1), and rises towards 1 if rounding swamps a difference.
	least []float64
	// grain is the lowest bit set in any value of the last gradient. It is far
	// above ε|f| if f has cancelled or passed through float32. seen is the same for
	// the gradient under way.
	grain, seen float64
}

func (d *differences) reset(x0 []float64) {
	d.fine, d.grain, d.least = false, 0, vec.Resize(d.least, len(x0))
	for i, v := range x0 {
		if d.least[i] = min(math.Abs(v), 1); d.least[i] < 1e-100 {
			d.least[i] = 1
		}
	}
}

// Aim sets the tolerance that differences must resolve, and its norm.
func (o *Objective) Aim(tolerance float64, euclidean bool) {
	o.differences.tolerance, o.differences.euclidean = tolerance, euclidean
}

// Coarse reports whether gradients come from differences that Refine would improve.
func (o *Objective) Coarse() bool { return o.Differenced() && !o.differences.fine }

// Refine switches to fine differences.
func (o *Objective) Refine() { o.differences.fine = true }

// differenceGradient fills p.g and total.
func (o *Objective) differenceGradient(grad, x []float64, f float64) (total float64, _ Halt) {
	d := &o.differences
	total, d.seen = 0, math.Inf(1)
	for i := range x {
		slope, doubt, end := o.partial(x, f, i)
		if end != None {
			return 0, end
		}
		if grad[i] = slope; !d.euclidean {
			total = max(total, doubt)
		} else {
			total = math.Hypot(total, doubt)
		}
	}
	if scalar.Finite(d.seen) {
		d.grain = d.seen
	}
	return total, None
}

// partial estimates ∂f/∂xᵢ, retrying if the step proves too short or leaves the domain.
func (o *Objective) partial(x []float64, f float64, i int) (slope, doubt float64, end Halt) {
	const attempts = 12
	least, shrink := &o.differences.least[i], 1.0
	noise := max(scalar.Epsilon*math.Abs(f), o.differences.grain)
	for range attempts {
		scale := max(math.Abs(x[i]), *least)
		h := secondOrderStep * scale * shrink
		if o.differences.fine {
			// Lengthen the step only as far as rounding requires.
			h = min(max(h, 30*noise/o.differences.tolerance*shrink), fourthOrderStep*scale*shrink)
			slope, doubt, end = o.extrapolatedDifference(x, f, i, h)
			doubt += noise / h
		} else {
			slope, end = o.centralDifference(x, f, i, h)
		}
		switch {
		case end != None:
			return 0, 0, end
		case !scalar.Finite(slope + doubt):
			slope, shrink = math.NaN(), shrink/10
		case shrink == 1 && scale < 1 && noise/h > max(o.differences.tolerance/10, 1e-4*math.Abs(slope)):
			*least = min(1000*scale, 1)
		default:
			return slope, doubt, None
		}
	}
	return slope, doubt, None
}

// extrapolatedDifference applies Richardson's extrapolation to the central
// differences at h and 2h. The same from 2h and 4h has 16 times the truncation
// error, which gives the doubt.
func (o *Objective) extrapolatedDifference(x []float64, f float64, i int, h float64) (slope, doubt float64, end Halt) {
	var d [3]float64
	for k := range d {
		if d[k], end = o.centralDifference(x, f, i, math.Ldexp(h, k)); end != None {
			return 0, 0, end
		}
	}
	near, far := (4*d[0]-d[1])/3, (4*d[1]-d[2])/3
	return near, math.Abs(near-far) / 4, None
}

func (o *Objective) centralDifference(x []float64, f float64, i int, h float64) (float64, Halt) {
	centre := x[i]
	defer func() { x[i] = centre }()
	xs, fs := [2]float64{centre + h, centre - h}, [2]float64{}
	for k := range xs {
		end := o.Permit()
		if x[i] = xs[k]; end == None {
			fs[k], end = o.Value(nil, x)
		}
		if end != None {
			return 0, end
		}
		if fs[k] != f && scalar.Positive(math.Abs(fs[k])) {
			o.differences.seen = min(o.differences.seen, lowestBit(fs[k]))
		}
	}
	return (fs[0] - fs[1]) / (xs[0] - xs[1]), None
}

// lowestBit returns the largest power of two that divides v.
func lowestBit(v float64) float64 {
	fraction, exponent := math.Frexp(math.Abs(v))
	return math.Ldexp(1, exponent-53+bits.TrailingZeros64(uint64(fraction*(1<<53))))
}
