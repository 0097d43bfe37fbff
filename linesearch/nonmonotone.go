package linesearch

import (
	"cmp"
	"slices"

	"github.com/nlcg/nlcg/internal/validate"
)

// Nonmonotone is [Armijo] with φ(0) replaced by a reference R from earlier iterates:
//
//	φ(α) ≤ R + δαφ′(0)
//
// R is the largest of the latest values of f (Grippo, Lampariello and Lucidi 1986).
// With Average it is the mean C of Zhang and Hager (2004), where each value f gives
//
//	Q′ = ηQ + 1,  C′ = (ηQC + f) / Q′
//
// So f may rise from one iterate to the next, though never above its start.
//
// Grippo, Lampariello and Lucidi (1986), "A nonmonotone line search technique for
// Newton's method", SIAM Journal on Numerical Analysis 23, 707–716.
//
// Zhang and Hager (2004), "A nonmonotone line search technique and its application to
// unconstrained optimization", SIAM Journal on Optimization 14, 1043–1056.
type Nonmonotone struct {
	Decrease float64 // δ; 0 means 1e-4
	Window   int     // how many values, at most 1,000; 0 means 10
	Average  bool
	Eta      float64 // η, at most 1; 0 means 0.85
}

// Validate reports a parameter that is out of range.
func (n Nonmonotone) Validate() error {
	return cmp.Or(Armijo{Decrease: n.Decrease}.Validate(), validate.Range("Window", n.Window, 0, 1000), validate.Range("Eta", n.Eta, 0, 1))
}

// Observe adds an iterate's value to memory, which starts empty, and returns that with
// the [Start.Slack] for the search from there. The solver calls it for you.
func (n Nonmonotone) Observe(memory []float64, value float64) (updated []float64, slack float64) {
	if !n.Average {
		stale := max(0, len(memory)+1-max(1, cmp.Or(n.Window, 10)))
		memory = append(slices.Delete(memory, 0, stale), value)
		return memory, slices.Max(memory) - value
	}
	var weight, mean float64
	if len(memory) == 2 {
		weight, mean = cmp.Or(n.Eta, 0.85)*memory[0], memory[1]
	}
	mean = (weight*mean + value) / (weight + 1)
	return append(memory[:0], weight+1, mean), max(mean-value, 0)
}

// Search implements [LineSearch].
func (n Nonmonotone) Search(phi Function, start Start) (Point, error) {
	if err := cmp.Or(n.Validate(), validate.NonNegative("Slack", start.Slack)); err != nil {
		return Point{Value: start.Value, Slope: start.Slope}, err
	}
	return Armijo{Decrease: n.Decrease}.search(phi, &start, start.Slack)
}
