package testfuncs

import (
	"embed"
	"fmt"
	"strconv"
	"strings"

	"github.com/nlcg/nlcg/cg"
	"github.com/nlcg/nlcg/internal/suggest"
)

// A Case is a problem with its start.
type Case struct {
	// Name identifies the case within its suite. In a paper's suite it is the
	// problem's number there and the function's name, as in "5/ext-rosenbrock".
	Name    string
	Problem cg.Problem
	X0      []float64
}

// Each list has the columns id, function, n and start. A start is a pattern to
// repeat, "index", "1/n" or "standard".
//
//go:embed suites/*.csv
var lists embed.FS

// SuiteNames returns the names that [Suite] accepts.
func SuiteNames() []string {
	return []string{"malik98", "extended30", "smmar106", "ayo96", "hard", "bounded"}
}

// Suite returns a fresh copy of a list of problems:
//
//   - malik98: the 98 problems of Malik et al. (2020).
//   - extended30: the 30 of the extended spectral paper (2014), which gives no
//     starts, from the standard ones.
//   - smmar106: 105 of the 106 distinct problems of Dawahdeh et al. (2020).
//   - ayo96: 73 of the 96 problems of the AyO paper.
//   - hard: coupled chains, ill-conditioned quadratics, variational problems,
//     badly scaled fits and restricted domains.
//   - bounded: obstacle problems, non-negative fits, and valleys cut by bounds.
//
// The problems left out use functions whose definitions could not be found.
func Suite(name string) ([]Case, error) {
	if strings.EqualFold(name, "hard") {
		return hardSuite()
	}
	if strings.EqualFold(name, "bounded") {
		return boundedSuite()
	}
	list, err := lists.ReadFile("suites/" + strings.ToLower(name) + ".csv")
	if err != nil {
		return nil, suggest.Unknown("suite", name, SuiteNames())
	}
	var cases []Case
	for _, row := range strings.Split(strings.TrimSpace(string(list)), "\n")[1:] {
		cell := strings.Split(strings.TrimSpace(row), ",")
		n, err := strconv.Atoi(cell[2])
		if err != nil {
			return nil, fmt.Errorf("testfuncs: suite %s: %w", name, err)
		}
		c, err := listedCase(cell[0]+"/"+cell[1], cell[1], n, cell[3])
		if err != nil {
			return nil, err
		}
		cases = append(cases, c)
	}
	return cases, nil
}

// listedCase builds a case from a function's name and a start as the lists write it.
func listedCase(name, function string, n int, start string) (Case, error) {
	f, err := Lookup(function)
	if err != nil {
		return Case{}, err
	}
	c := Case{Name: name}
	if c.Problem, err = f.Problem(n); err != nil {
		return Case{}, err
	}
	switch start {
	case "standard":
	case "index":
		f.start = index
	case "1/n":
		f.start = reciprocal
	default:
		var pattern []float64
		for _, word := range strings.Fields(start) {
			v, err := strconv.ParseFloat(word, 64)
			if err != nil {
				return Case{}, fmt.Errorf("testfuncs: start of %s: %w", name, err)
			}
			pattern = append(pattern, v)
		}
		f.start = repeat(pattern...)
	}
	c.X0, err = f.Start(n)
	return c, err
}
