package peers

import (
	"fmt"
	"testing"

	"github.com/nlcg/nlcg/benchmarks/internal/contest"
)

func BenchmarkSuites(b *testing.B) { contest.Versus(b, contest.Ours("default", nil, 0), solver) }

func BenchmarkOverhead(b *testing.B) {
	for _, n := range []int{1e4, 1e6} {
		for _, s := range []contest.Solver{contest.Ours("default", nil, 0), solver} {
			b.Run(fmt.Sprintf("n=%d/%s", n, s.Name), func(b *testing.B) { contest.Overhead(b, s, n) })
		}
	}
}
