package contest

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nlcg/nlcg/testfuncs"
)

const budget = 20_000 // evaluations

// A referee counts the distinct points at which a solver evaluates, until one
// has no gradient entry above 1e-6 and f no higher than at the start. Once the
// run is decided it reports a zero gradient, which ends any solver.
type referee struct {
	testfuncs.Case
	x, grad   []float64
	f, firstF float64
	points    int
	solved    bool
}

func (r *referee) evaluate(grad, x []float64) float64 {
	if r.solved || r.points >= budget {
		clear(grad)
		return r.f
	}
	if r.points == 0 || !slices.Equal(x, r.x) {
		copy(r.x, x)
		r.f = r.Problem.FuncGrad(r.grad, x)
		if r.points++; r.points == 1 {
			r.firstF = r.f
		}
		r.solved = r.f <= r.firstF &&
			!slices.ContainsFunc(r.grad, func(v float64) bool { return !(math.Abs(v) <= 1e-6) })
	}
	copy(grad, r.grad)
	return r.f
}

// A cost is what a solver spent on one problem. It is zero for a failure.
type cost struct{ points, seconds float64 }

// costs runs s on every case, keeping the least of three timings.
func costs(s Solver, cases []testfuncs.Case) []cost {
	all := make([]cost, len(cases))
	for i, c := range cases {
		least := math.Inf(1)
		for range 3 {
			r := referee{Case: c, x: slices.Clone(c.X0), grad: slices.Clone(c.X0)}
			start := time.Now()
			if s.Run(r.evaluate, c.X0, budget); !r.solved {
				break
			}
			least = min(least, time.Since(start).Seconds())
			all[i] = cost{float64(r.points), least}
		}
	}
	return all
}

// Versus compares two solvers on the malik98 and hard suites. It reports the
// problems that each solves and, over those that both solve, the geometric means
// of ours to theirs in evaluations and in time. It logs where we lose.
func Versus(b *testing.B, ours, theirs Solver) {
	for _, suite := range []string{"malik98", "hard"} {
		cases, err := testfuncs.Suite(suite)
		if err != nil {
			b.Fatal(err)
		}
		b.Run(suite+"/"+ours.Name+"-to-"+theirs.Name, func(b *testing.B) {
			var our, their []cost
			for b.Loop() {
				our, their = costs(ours, cases), costs(theirs, cases)
			}
			var solved, peerSolved, both, logPoints, logSeconds float64
			var losses []string
			for i, c := range cases {
				solved, peerSolved = solved+min(our[i].points, 1), peerSolved+min(their[i].points, 1)
				if our[i].points > 0 && their[i].points > 0 {
					both++
					logPoints += math.Log(our[i].points / their[i].points)
					logSeconds += math.Log(our[i].seconds / their[i].seconds)
				}
				if their[i].points > 0 && (our[i].points == 0 || our[i].points > their[i].points) {
					losses = append(losses, fmt.Sprintf("%s %v:%v", c.Name, our[i].points, their[i].points))
				}
			}
			b.ReportMetric(solved, "solved")
			b.ReportMetric(peerSolved, "peer-solved")
			b.ReportMetric(math.Exp(logPoints/both), "evaluation-ratio")
			b.ReportMetric(math.Exp(logSeconds/both), "time-ratio")
			b.Logf("%d losses (0 is a failure): %s", len(losses), strings.Join(losses, ", "))
		})
	}
}
