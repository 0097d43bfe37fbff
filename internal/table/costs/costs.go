// Package costs makes a table of solvers' costs out of one that a person has laid out.
// It decides what each column and row is from its heading and its contents, and tells
// what it decided.
package costs

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nlcg/nlcg/internal/table/sheet"
)

// A Table holds a cost for each problem and solver: +Inf for a failure, and NaN where
// the solver has no entry.
type Table struct {
	Solvers, Problems []string
	Costs             [][]float64
	Measure           string // if the table names it

	Columns string  // what they were taken for
	LeftOut Remarks // the rows that are not problems
	Notes   Remarks
}

// Remarks keep the first few of a kind, and count the rest.
type Remarks struct {
	first []string
	more  int
}

func (r *Remarks) add(text string) {
	const mostKept = 20
	if len(r.first) < mostKept {
		r.first = append(r.first, text)
	} else {
		r.more++
	}
}

// Lines returns the remarks.
func (r *Remarks) Lines() []string {
	if r.more > 0 {
		return append(slices.Clip(r.first), fmt.Sprintf("and %d more such rows", r.more))
	}
	return r.first
}

// Options override what [Read] would decide. Columns go by heading or number.
type Options struct {
	Names, Solvers, Ignore []string
	Measure                string // "" means evaluations, or else the first on offer
	Solver                 string // the name of the only one, if the table gives none
	DecimalMark            byte
	KeepRows               bool // takes every row for a problem
}

type reader struct {
	*sheet.Sheet
	options *Options
	table   *Table

	columns     []column
	first       int      // row below the headings
	subheader   []string // the second row of headings, if it is below the header
	leftOut     []bool   // by row
	parts, part int      // of a cell that holds several measures
}

// Read reads a wide table, with a column for each solver, or a long one, with a row
// for each run.
func Read(s *sheet.Sheet, options *Options) (*Table, error) {
	r := &reader{Sheet: s, options: options, table: new(Table), leftOut: make([]bool, s.Len())}
	if r.readHeadings(); r.first > 0 {
		r.subheader = r.cells(0)
	}
	if !options.KeepRows {
		r.leaveOutByText()
	}
	if !slices.Contains(r.leftOut[r.first:], false) {
		return nil, errors.New("no row is a problem: " + r.table.LeftOut.first[0])
	}
	if err := r.sortColumns(); err != nil {
		return nil, err
	}
	if len(r.with(cost)) == 0 {
		return nil, errors.New("the table needs a column of problems and a column for each solver; " + r.describe(nil))
	}
	r.learnNotation(r.with(cost))
	solverColumns := r.with(solverName)
	long := len(solverColumns) > 0 && len(r.with(name)) > 0
	if len(solverColumns) == 0 {
		r.nameLoneSolver()
	}
	err := r.keepOneMeasure(long)
	if err == nil {
		err = r.choosePart(r.with(cost))
	}
	switch {
	case err != nil:
	case long:
		err = r.readLong(solverColumns)
	case len(solverColumns) > 0:
		err = r.readTransposed(solverColumns)
	default:
		err = r.readWide()
	}
	if err != nil {
		return nil, err
	}
	return r.table, nil
}

func (r *reader) readWide() error {
	for _, c := range r.with(status) {
		c.role = aside
	}
	t, names, costs, seen := r.table, r.with(name), r.with(cost), map[string]bool{}
	for _, c := range costs {
		switch {
		case c.heading == "":
			return r.Errorf(sheet.HeaderRow, c.index, "the solver has no name")
		case seen[c.heading]:
			return r.Errorf(sheet.HeaderRow, c.index, "a second solver has this name")
		}
		t.Solvers, seen[c.heading] = append(t.Solvers, c.heading), true
	}
	t.Columns = r.describe(t.Solvers)
	t.Problems, t.Costs = make([]string, 0, r.Len()), make([][]float64, 0, r.Len())
	rows := make([]int32, 0, r.Len())
	for row := r.first; row < r.Len(); row++ {
		if r.leftOut[row] {
			continue
		}
		problem, values := r.problem(row, names), make([]float64, len(costs))
		if len(names) == 0 {
			problem = fmt.Sprint(len(rows) + 1)
		}
		for j, c := range costs {
			var err error
			if values[j], err = r.cost(row, c.index); err != nil {
				return err
			}
		}
		if err := r.checkRow(row, problem, values); err != nil {
			return err
		}
		t.Problems, t.Costs, rows = append(t.Problems, problem), append(t.Costs, values), append(rows, int32(row))
	}
	if !r.options.KeepRows {
		r.leaveOutTotal(rows)
	}
	return nil
}

// readTransposed reads a table with a row for each solver.
func (r *reader) readTransposed(solvers []*column) error {
	for _, c := range solvers {
		c.role = name
	}
	if err := r.readWide(); err != nil {
		return err
	}
	t := r.table
	if hasRepeats(t.Problems) {
		return r.Errorf(sheet.HeaderRow, solvers[0].index, "a solver has two rows, and no column names the problems")
	}
	turned := make([][]float64, len(t.Solvers))
	for i := range turned {
		for _, costs := range t.Costs {
			turned[i] = append(turned[i], costs[i])
		}
	}
	t.Solvers, t.Problems, t.Costs = t.Problems, t.Solvers, turned
	t.Columns = fmt.Sprintf("names: the headings %s; solvers: the rows %s; neither: %d columns", quoted(t.Problems), quoted(t.Solvers), len(r.with(aside)))
	return nil
}

func (r *reader) readLong(solvers []*column) error {
	names, costs, statuses := r.with(name), r.with(cost)[0], r.with(status)
	var runs Joiner
	for row := r.first; row < r.Len(); row++ {
		if r.leftOut[row] {
			continue
		}
		v, err := r.cost(row, costs.index)
		for _, c := range statuses {
			switch cell := r.Cell(row, c.index); {
			case successWords.has(cell), cell == "1" && key(c.heading) != "status":
			case failureWords.has(cell), cell == "0" && key(c.heading) != "status":
				v, err = math.Inf(1), nil
			default:
				err = r.Errorf(row, c.index, "%.40q may mean success or failure; write true or false, or give cgbench -ignore", cell)
			}
		}
		if err = errors.Join(r.CheckWhole(row), err); err != nil {
			return err
		}
		if err := runs.Add(r.problem(row, names), r.problem(row, solvers), v); err != nil {
			return r.Errorf(row, costs.index, "%v", err)
		}
	}
	t := r.table
	t.Solvers, t.Problems, t.Costs = runs.Table()
	t.Columns = r.describe(t.Solvers)
	return nil
}
