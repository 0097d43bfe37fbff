// Custombeta compares a new β rule with published ones on the 98 problems of
// Malik et al. (2020), or on the SIF files that its arguments name. It prints a
// summary, and draws custombeta.png.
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
	"github.com/nlcg/nlcg/testfuncs/sif"
)

// mine averages the denominators of Polak–Ribière and Hestenes–Stiefel.
func mine(s *cg.State) float64 { return max(0, 2*s.GradDotY/(s.PrevGradSq+s.DirDotY)) }

func main() {
	solvers := must(bench.Solvers("FR", "RMIL", "SpMMSMS", "HMMSIS", "DK")) // or bench.Catalogue()
	solvers = append(solvers, bench.Solver{Name: "mine", Direction: cg.BetaFunc(mine)})
	options := &bench.Options{Settings: cg.Settings{MaxIterations: 10_000}}
	results := must(bench.Run(context.Background(), solvers, problems(os.Args[1:]), options))

	check(results.WriteSummary(os.Stdout, perfprofile.Text, bench.Evaluations))
	profiles := must(results.Profiles(bench.Evaluations))
	check(must(chart.Profiles(profiles, &chart.Options{Title: "Evaluations", Caption: results.Setup()})).Save("custombeta.png"))
}

func problems(files []string) (cases []testfuncs.Case) {
	if len(files) == 0 {
		return must(testfuncs.Suite("malik98"))
	}
	for _, file := range files {
		if c, err := sif.ReadFile(file, nil); err == nil {
			cases = append(cases, c)
		} else {
			log.Println("skipped:", err) // such as a problem with general constraints
		}
	}
	return cases
}

func must[T any](v T, err error) T { check(err); return v }

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
