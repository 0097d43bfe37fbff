// Custombeta compares a new β rule with published ones on the 98 problems of
// Malik et al. (2020), prints a summary, and draws custombeta.png.
package main

import (
	"context"
	"log"
	"os"

	"github.com/nlcg/nlcg/bench"
	"github.com/nlcg/nlcg/cg"
	"github.com/nlcg/nlcg/perfprofile"
	"github.com/nlcg/nlcg/perfprofile/chart"
	"github.com/nlcg/nlcg/testfuncs"
)

// mine averages the denominators of Polak–Ribière and Hestenes–Stiefel.
func mine(s *cg.State) float64 { return max(0, 2*s.GradDotY/(s.PrevGradSq+s.DirDotY)) }

func main() {
	solvers := must(bench.Solvers("FR", "RMIL", "SpMMSMS", "HMMSIS", "DK")) // or bench.Catalogue()
	solvers = append(solvers, bench.Solver{Name: "mine", Direction: cg.BetaFunc(mine)})
	options := &bench.Options{Settings: cg.Settings{MaxIterations: 10_000}}
	results := must(bench.Run(context.Background(), solvers, must(testfuncs.Suite("malik98")), options))

	check(results.WriteSummary(os.Stdout, perfprofile.Text, bench.Evaluations))
	profiles := must(results.Profiles(bench.Evaluations))
	check(must(chart.Profiles(profiles, &chart.Options{Title: "Evaluations on malik98", Caption: results.Setup()})).Save("custombeta.png"))
}

func must[T any](v T, err error) T { check(err); return v }

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
