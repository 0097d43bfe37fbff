package main

import (
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/nlcg/nlcg/bench"
	"github.com/nlcg/nlcg/internal/suggest"
	"github.com/nlcg/nlcg/internal/table/report"
	"github.com/nlcg/nlcg/internal/table/safefile"
	"github.com/nlcg/nlcg/perfprofile"
	"github.com/nlcg/nlcg/perfprofile/chart"
)

// formatFlags adds -format and its shorthand -csv.
func formatFlags(flags *flag.FlagSet) *perfprofile.Format {
	format := perfprofile.Text
	flags.Func("format", "the `name` of the format for tables: text (the default), csv, markdown or latex", func(name string) error {
		format = perfprofile.Format(strings.ToLower(name))
		return report.CheckFormat(string(format))
	})
	flags.BoolFunc("csv", "short for -format csv", func(value string) error {
		on, err := strconv.ParseBool(value)
		if on {
			format = perfprofile.CSV
		}
		return err
	})
	return &format
}

// An analysis is what run and profile make of a table of costs.
type analysis struct {
	format  *perfprofile.Format
	cost    bench.Cost
	options perfprofile.Options
	at      []float64
	each    bool
	plot    string
	chart   chart.Options
}

func analysisFlags(flags *flag.FlagSet) *analysis {
	a := &analysis{format: formatFlags(flags), cost: bench.Evaluations}
	flags.Func("cost", "the `name` of the cost to compare: iterations, evaluations (the default) or seconds", func(name string) (err error) {
		a.cost, err = suggest.Find("cost", name, []bench.Cost{bench.Iterations, bench.Evaluations, bench.Seconds}, bench.Cost.String)
		return err
	})
	flags.Func("at", "print ρ at each τ in a `list` such as 1,2,10, in place of the summary", func(list string) error {
		for _, word := range strings.Split(list, ",") {
			tau, err := strconv.ParseFloat(strings.TrimSpace(word), 64)
			if err != nil || !(tau >= 1) {
				return fmt.Errorf("%q is not a number of at least 1", word)
			}
			a.at = append(a.at, tau)
		}
		return nil
	})
	flags.BoolVar(&a.each, "each", false, "print the cost on each problem, in place of the summary")
	flags.Float64Var(&a.options.Tie, "tie", 0, "count a cost within this `share` of the least as a tie")
	flags.Float64Var(&a.options.Floor, "floor", 0, "raise smaller costs to this `cost` (default half the least positive one)")
	flags.StringVar(&a.plot, "plot", "", "draw the profiles in a .png, .svg or .pdf `file`")
	flags.StringVar(&a.chart.Title, "title", "", "the figure's `title`")
	flags.Float64Var(&a.chart.MaxTau, "max-tau", 0, "end the figure's axis at this `ratio`")
	return a
}

// check tries the flags on a trivial table, so that no mistake waits for a long run.
func (a *analysis) check(otherFile string) error {
	if a.each && a.at != nil {
		return misuse("-each and -at ask for different tables; give one")
	}
	profiles, err := perfprofile.Compute(perfprofile.Table{Solvers: []string{""}, Costs: [][]float64{{1}}}, &a.options)
	if err == nil {
		_, err = chart.Profiles(profiles, &a.chart)
	}
	if err != nil {
		return usageError{err}
	}
	if a.plot != "" && sameFile(a.plot, otherFile) {
		return misuse("-plot would overwrite %s", otherFile)
	}
	return checkFigure(a.plot)
}

func sameFile(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return filepath.Clean(a) == filepath.Clean(b) || errA == nil && errB == nil && os.SameFile(first, second)
}

// checkFigure reports a path at which no figure could be saved. An empty one passes.
func checkFigure(path string) error {
	if path != "" && !slices.Contains([]string{".png", ".svg", ".pdf"}, strings.ToLower(filepath.Ext(path))) {
		return misuse("the figure's name, %q, must end in .png, .svg or .pdf", path)
	}
	return checkFile(path)
}

// checkFile reports a path that cannot be written. An empty one passes.
func checkFile(path string) error {
	if path == "" {
		return nil
	}
	return safefile.Check(path)
}

// tabulate returns the costs of the problems that every solver has run.
func (a *analysis) tabulate(c console, results bench.Results) (perfprofile.Table, error) {
	complete := results.Complete()
	if left := len(results) - len(complete); left > 0 {
		fmt.Fprintf(c.err, "cgbench: leaving out %d runs on problems that not every solver ran\n", left)
	}
	return complete.Table(a.cost)
}

// present prints the table asked for, and draws the figure.
func (a *analysis) present(w io.Writer, table perfprofile.Table) error {
	profiles, err := perfprofile.Compute(table, &a.options)
	switch {
	case err != nil:
	case a.each:
		err = table.Write(w, *a.format)
	case a.at != nil:
		err = rhoTable(profiles, a.at).Write(w, string(*a.format))
	default:
		err = perfprofile.WriteSummary(w, *a.format, profiles)
	}
	if err != nil || a.plot == "" {
		return err
	}
	return draw(a.plot, profiles, &a.chart)
}

func rhoTable(profiles []perfprofile.Profile, taus []float64) *report.Table {
	headings := []string{"solver"}
	for _, tau := range taus {
		headings = append(headings, fmt.Sprintf("rho(%v)", tau))
	}
	table := report.New(headings...)
	for _, p := range profiles {
		row := []any{p.Solver}
		for _, tau := range taus {
			row = append(row, p.Rho(tau))
		}
		table.Add(row...)
	}
	return table
}

func draw(path string, profiles []perfprofile.Profile, options *chart.Options) error {
	figure, err := chart.Profiles(profiles, options)
	if err != nil {
		return err
	}
	return figure.Save(path)
}
