package costs

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/nlcg/nlcg/internal/table/sheet"
)

// A role is what a column is taken for.
type role int

const (
	undecided  role = iota
	name            // part of the problem's
	cost            // of one solver, or in a long table of each row's
	solverName      // in a long table
	status          // in a long table
	aside
)

type column struct {
	index    int
	heading  string // of a solver, without its measure
	measure  string // as it is written, or ""
	role     role
	contents contents
}

func (c *column) label() string { return strings.TrimSpace(c.heading + " " + c.measure) }

// contents sums up a column's cells, in the rows that may be problems.
type contents struct {
	numbers, texts, failures, tuples int
	garbled                          int  // texts that begin as numbers do
	counting, rising, round, whole   bool // of the numbers; counting is by ones from 0 or 1
	distinct                         map[string]bool
}

func (c *contents) isText() bool { return c.numbers == 0 && c.texts > 0 || c.tuples > 0 }

// mostSolvers is more than any comparison has.
const mostSolvers = 200

func (r *reader) survey(column int) contents {
	c := contents{counting: true, rising: true, round: true, whole: true, distinct: map[string]bool{}}
	last := -1
	for row := r.first; row < r.Len(); row++ {
		switch cell := r.Cell(row, column); {
		case r.leftOut[row]:
		case sheet.HasNumber(cell):
			v, err := strconv.Atoi(cell)
			c.counting = c.counting && (v == last+1 || c.numbers == 0 && v == 1)
			c.whole, c.rising, c.round = c.whole && err == nil && v >= 0, c.rising && v > last, c.round && v > 0 && v%100 == 0
			c.numbers, last = c.numbers+1, v
		case cell == "":
		case sheet.IsFailure(cell):
			c.failures++
		default:
			if c.texts++; strings.ContainsAny(cell[:1], "([") {
				c.tuples++
			} else if strings.ContainsAny(cell[:1], "0123456789+-.") {
				c.garbled++
			}
			if len(c.distinct) <= mostSolvers {
				c.distinct[cell] = true
			}
		}
	}
	c.whole = c.whole && c.numbers > 0 && c.failures+c.texts == 0
	return c
}

func describesProblem(heading string) bool {
	return heading == "n" || heading == "#" || problemWords.has(heading) || sizeWords.has(heading) || startWords.has(heading)
}

// sortColumns gives each column its role: by the options, its heading, and its contents.
func (r *reader) sortColumns() error {
	for j := range r.columns {
		r.columns[j].contents = r.survey(j)
	}
	if err := r.applyOptions(); err != nil {
		return err
	}
	sized := slices.ContainsFunc(r.columns, func(c column) bool { return c.heading == "n" || sizeWords.has(c.heading) })
	labelled := slices.ContainsFunc(r.columns, func(c column) bool { return c.role == name || problemWords.has(c.heading) })
	amongNames := true
	for j := range r.columns {
		c := &r.columns[j]
		if c.role == undecided {
			c.role = roleByHeading(c, sized)
		}
		if c.role == undecided {
			c.role = r.roleByContents(c, amongNames, labelled)
		}
		if c.role == undecided {
			return r.Errorf(sheet.HeaderRow, j, "the column could hold a solver's costs or the problems' numbers; "+
				"head it \"problem\", or give cgbench -names or -solvers")
		}
		if c.role == cost && r.options.Solvers != nil && !r.isListed(c, r.options.Solvers) || c.role == name && r.options.Names != nil && !r.isListed(c, r.options.Names) {
			c.role = aside
		}
		amongNames = amongNames && c.role != cost
	}
	r.findSolverColumn()
	return nil
}

func roleByHeading(c *column, sized bool) role {
	switch text := c.contents.isText(); {
	case c.measure != "":
		return cost
	case describesProblem(c.heading), c.heading == "N" && !sized && c.contents.whole, c.heading == "" && c.index == 0:
		return name
	case solverWords.has(c.heading) && text:
		return solverName
	case statusWords.has(c.heading):
		return status
	case asideWords.has(c.heading), c.heading == "f", c.heading == "f*", strings.ContainsAny(c.heading, "‖∇"), strings.HasPrefix(c.heading, "||"):
		return aside
	}
	return undecided
}

func (r *reader) roleByContents(c *column, amongNames, labelled bool) role {
	// So many costs are seldom in rising order, or all round, by chance.
	const surelyRising, surelyRound = 5, 3
	in, leads := &c.contents, c.index == 0 && !labelled
	switch {
	case c.index > 0 && in.texts > 0 && in.garbled == in.texts:
		return cost // so that the cells are refused
	case in.isText() && (amongNames || leads), leads && in.texts > 0:
		return name
	case in.isText() && in.failures == 0:
		return aside
	case !amongNames || !in.whole || c.index == len(r.columns)-1 || measureOf(c.heading) != "":
		return cost
	case in.counting && (leads || in.numbers >= surelyRising), in.round && (leads || in.numbers >= surelyRound):
		return name
	case leads && in.rising && in.numbers >= surelyRising:
		return name
	case leads && in.rising:
		return undecided
	}
	return cost
}

// findSolverColumn recognises a long table whose solvers have an unusual heading: its
// costs are headed by measures, and one of its names takes few values.
func (r *reader) findSolverColumn() {
	names, costs := r.with(name), r.with(cost)
	if len(r.with(solverName)) > 0 || len(names) < 2 || slices.ContainsFunc(costs, func(c *column) bool { return measureOf(c.heading) == "" }) {
		return
	}
	for _, c := range slices.Backward(names) {
		if in := &c.contents; in.isText() && !describesProblem(c.heading) && len(in.distinct) < min(in.texts, mostSolvers) {
			c.role = solverName
			return
		}
	}
}

func (r *reader) applyOptions() error {
	for _, given := range []struct {
		list []string
		role
	}{{r.options.Names, name}, {r.options.Solvers, cost}, {r.options.Ignore, aside}} {
		for _, word := range given.list {
			found := false
			for j := range r.columns {
				if c := &r.columns[j]; r.isListed(c, []string{word}) {
					c.role, found = given.role, true
				}
			}
			if !found {
				return fmt.Errorf("no column has the heading or number %q", word)
			}
		}
	}
	return nil
}

// isListed matches a column by its heading, or by its number if no heading is that.
func (r *reader) isListed(c *column, list []string) bool {
	return slices.ContainsFunc(list, func(word string) bool {
		headed := func(c column) bool { return strings.EqualFold(word, c.heading) || strings.EqualFold(word, c.label()) }
		return headed(*c) || word == strconv.Itoa(r.ColumnNumber(c.index)) && !slices.ContainsFunc(r.columns, headed)
	})
}

func (r *reader) with(role role) (columns []*column) {
	for j := range r.columns {
		if r.columns[j].role == role {
			columns = append(columns, &r.columns[j])
		}
	}
	return columns
}

// describe says what each column was taken for.
func (r *reader) describe(solvers []string) string {
	list := func(columns []*column) (labels []string) {
		for _, c := range columns {
			if labels = append(labels, c.label()); c.label() == "" {
				labels[len(labels)-1] = fmt.Sprint("column ", r.ColumnNumber(c.index))
			}
		}
		return labels
	}
	text := fmt.Sprintf("names: %s; solvers: %s", quoted(list(r.with(name))), quoted(solvers))
	if from := r.with(solverName); len(from) > 0 {
		text += fmt.Sprintf(", from %s, with costs from %s", quoted(list(from)), quoted(list(slices.Concat(r.with(cost), r.with(status)))))
	}
	return text + "; neither: " + quoted(list(r.with(aside)))
}

func quoted(items []string) string {
	const mostShown = 80
	if len(items) == 0 {
		return "none"
	}
	var shown []string
	for _, item := range items[:min(len(items), mostShown)] {
		shown = append(shown, fmt.Sprintf("%.60q", item))
	}
	if len(items) > mostShown {
		shown = append(shown, fmt.Sprintf("and %d more", len(items)-mostShown))
	}
	return strings.Join(shown, ", ")
}
