package linesearch_test

import (
	"math"
	"testing"

	"github.com/nlcg/nlcg/linesearch"
)

func TestNonmonotoneReferences(t *testing.T) {
	for search, want := range map[linesearch.Nonmonotone]float64{
		{}:                        9,
		{Window: 2}:               5,
		{Window: 1}:               1,
		{Average: true, Eta: 1}:   (9 + 5 + 1) / 3.0,
		{Average: true, Eta: 0.5}: (9/4.0 + 5/2.0 + 1) / 1.75,
	} {
		var memory []float64
		var slack float64
		for _, f := range []float64{9, 5, 1} {
			memory, slack = search.Observe(memory, f)
		}
		if math.Abs(1+slack-want) > 1e-14 {
			t.Errorf("%+v: the reference is %v, want %v", search, 1+slack, want)
		}
	}
}

func TestNonmonotoneLetsTheValueRiseWithinTheSlack(t *testing.T) {
	phi := linesearch.Func(func(a float64) (float64, float64) { return (a - 1) * (a - 1), 2 * (a - 1) })
	for slack, want := range map[float64]float64{0: 1.5, 2.9: 1.5, 3.1: 3} {
		if p, err := (linesearch.Nonmonotone{}).Search(phi, linesearch.Start{Value: 1, Slope: -2, Step: 3, Slack: slack}); err != nil || p.Step != want {
			t.Errorf("slack %v: %+v, %v", slack, p, err)
		}
	}
}
