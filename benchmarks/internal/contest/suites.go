package contest

import (
	"cmp"
	"flag"
	"io"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/nlcg/nlcg/internal/collection"
	"github.com/nlcg/nlcg/internal/table/safefile"
	"github.com/nlcg/nlcg/perfprofile"
	"github.com/nlcg/nlcg/testfuncs"
)

var (
	sifFolder = flag.String("sif", "", "race on the SIF files in this `folder`, and not on the built-in suites")
	sifList   = flag.String("sif-list", "", "take only the problems in this `file`, at its sizes")
	costsTo   = flag.String("costs", "", "write each set's evaluations to this `folder`, for cgbench profile")
)

// Suites races the solvers on each set of problems that they can take: the built-in
// suites, or the unconstrained and the bounded files of the -sif folder.
func Suites(b *testing.B, solvers ...Solver) {
	names := []string{"malik98", "hard", "bounded"}
	if *sifFolder != "" {
		names = []string{collection.Unconstrained, collection.Bounded}
	}
	for _, name := range names {
		entrants := slices.DeleteFunc(slices.Clone(solvers), func(s Solver) bool { return name == collection.Bounded && !s.Bounds })
		if len(entrants) > 1 {
			b.Run(name, func(b *testing.B) { Versus(b, load(b, name), entrants...) })
		}
	}
}

func load(b *testing.B, name string) []testfuncs.Case {
	var choice collection.Choice
	source := name
	if *sifFolder != "" {
		source, choice.Kind = *sifFolder, name
	}
	if *sifList != "" {
		var err error
		if choice.List, err = collection.ReadList(*sifList); err != nil {
			b.Fatal(err)
		}
	}
	found, err := choice.Load(source)
	if err != nil && found.Skipped == nil && *sifFolder != "" && name == collection.Bounded {
		b.Skip(err)
	} else if err != nil {
		b.Fatal(err)
	}
	if len(found.Skipped) > 0 {
		b.Logf("skipped %d files, such as %v", len(found.Skipped), found.Skipped[0])
	}
	return found.Cases()
}

// Versus reports the problems that each solver solves, and the first solver's
// evaluations and time as a share of each other's.
func Versus(b *testing.B, cases []testfuncs.Case, solvers ...Solver) {
	races := make([][]Cost, len(cases))
	for b.Loop() {
		for i, c := range cases {
			races[i] = Race(c, solvers...)
		}
	}
	for k := 1; k < len(solvers); k++ {
		s := Compare(races, k)
		b.Logf("of %d, %s solves %d and %s %d; we take %.2f of its evaluations and %.2f of its time",
			len(cases), solvers[0].Name, s.Solved, solvers[k].Name, s.PeerSolved, s.Points, s.Seconds)
	}
	if *costsTo != "" {
		if err := writeCosts(filepath.Join(*costsTo, filepath.Base(b.Name())+".csv"), cases, solvers, races); err != nil {
			b.Error(err)
		}
	}
}

func writeCosts(path string, cases []testfuncs.Case, solvers []Solver, races [][]Cost) error {
	var table perfprofile.Table
	for _, s := range solvers {
		table.Solvers = append(table.Solvers, s.Name)
	}
	for i, costs := range races {
		var row []float64
		for _, c := range costs {
			row = append(row, cmp.Or(c.Points, math.Inf(1)))
		}
		table.Problems, table.Costs = append(table.Problems, cases[i].Name), append(table.Costs, row)
	}
	return safefile.Write(path, func(w io.Writer) error { return table.Write(w, perfprofile.CSV) })
}
