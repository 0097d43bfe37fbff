package bench_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/nlcg/nlcg/bench"
	"github.com/nlcg/nlcg/cg"
	"github.com/nlcg/nlcg/linesearch"
	"github.com/nlcg/nlcg/perfprofile"
	"github.com/nlcg/nlcg/testfuncs"
)

func TestSummaryIsRankedAndFlagsABrokenRule(t *testing.T) {
	solvers := []bench.Solver{{Name: "broken", Direction: cg.BetaFunc(func(*cg.State) float64 { return math.NaN() })}, {Name: "DK", Direction: cg.DaiKou{}}}
	results := must(bench.Run(t.Context(), solvers, sample()[:4], &bench.Options{Settings: cg.Settings{MaxIterations: 300, LineSearch: linesearch.Wolfe{Curvature: 0.1}}}))
	var text, csv strings.Builder
	if results.WriteSummary(&text, perfprofile.Text, bench.Iterations) != nil || results.WriteSummary(&csv, perfprofile.CSV, bench.Iterations) != nil {
		t.Fatal("cannot write")
	}
	lines := strings.Split(text.String(), "\n")
	if lines[0] != "By iterations; search Wolfe(Curvature=0.1), tolerance 1e-06 in the max norm, at most 300 iterations" ||
		!strings.HasPrefix(lines[3], "DK") || !strings.HasPrefix(lines[6], "Warning: broken restarted at 100%") || strings.Contains(text.String(), "DK restarted") {
		t.Error(&text)
	}
	if lines = strings.Split(csv.String(), "\n"); len(lines) != 4 || !strings.HasPrefix(lines[1], "broken,") {
		t.Error(&csv)
	}
	csv.Reset()
	if err := results.WriteCSV(&csv); err != nil || !slices.Equal(must(bench.ReadCSV(strings.NewReader(csv.String()))), results) {
		t.Errorf("the results do not read back: %v\n%s", err, &csv)
	}
}

func TestDifferentMinimaAreFlagged(t *testing.T) {
	for f, want := range map[float64]int{1e-5: 0, 48.98: 1} {
		results := bench.Results{{Problem: "p", Solver: "A", Solved: true}, {Problem: "p", Solver: "B", Solved: true, F: f}, {Problem: "p", Solver: "C", F: 1e9}}
		if got := results.Warnings(); len(got) != want {
			t.Errorf("f = %v: %q", f, got)
		}
	}
}

func TestPaperTable(t *testing.T) {
	results := bench.Results{
		{Problem: "7/cube", N: 4, Start: "(1,…)", Solver: "A", Solved: true, Iterations: 5, Evaluations: 20, Gradients: 6, Seconds: 0.01234},
		{Problem: "7/cube", N: 4, Start: "(1,…)", Solver: "B", Solved: true, Iterations: 9, Evaluations: 10, Gradients: 10, Seconds: 12.34},
		{Problem: "leon", N: 2, Solver: "B", Solved: true, Iterations: 1, Evaluations: 2, Seconds: 1},
		{Problem: "leon", N: 2, Solver: "A", Iterations: 0},
	}
	var out strings.Builder
	if err := results.WritePaperTable(&out, perfprofile.LaTeX); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{
		`\multicolumn{4}{c}{A} & \multicolumn{4}{c}{B}`,
		`7 & cube & 4 & (1,\ldots{}) & \textbf{5} & 20 & \textbf{6} & \textbf{0.012} & 9 & \textbf{10} & 10 & 12.3 \\`,
		`2 & leon & 2 &  & F & F & F & F & \textbf{1} & \textbf{2} & ? & \textbf{1.0} \\`,
	} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("%slacks %s", &out, want)
		}
	}
}

func TestRecordsDescribeTheRun(t *testing.T) {
	cases := must(testfuncs.Suite("malik98"))[4:5]
	r := must(bench.Run(t.Context(), must(bench.Solvers("TTPRP")), cases, &bench.Options{Settings: cg.Settings{LineSearch: linesearch.Armijo{}}}))[0]
	if r.Start != "(-1.2,1,…)" || r.Gradients <= r.Iterations || r.Gradients >= r.Evaluations {
		t.Errorf("%+v", r)
	}
}
