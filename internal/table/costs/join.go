package costs

import (
	"fmt"
	"math"
	"slices"
)

// A Joiner gathers single runs into a table. The zero value is ready.
type Joiner struct {
	solvers, problems []string
	column, row       map[string]int
	costs             [][]float64
}

// mostEntries keeps a table with few runs on each problem from filling memory.
const mostEntries = 10_000_000

// Add enters a run, of which there must be only one.
func (j *Joiner) Add(problem, solver string, cost float64) error {
	if j.row == nil {
		j.column, j.row = map[string]int{}, map[string]int{}
	}
	if _, known := j.column[solver]; !known {
		j.column[solver], j.solvers = len(j.solvers), append(j.solvers, solver)
	}
	if _, known := j.row[problem]; !known {
		j.row[problem], j.problems, j.costs = len(j.problems), append(j.problems, problem), append(j.costs, nil)
	}
	if len(j.solvers) > mostEntries/len(j.problems) {
		return fmt.Errorf("the table would have over %d entries", mostEntries)
	}
	entry := &j.widen(j.row[problem])[j.column[solver]]
	if !math.IsNaN(*entry) {
		return fmt.Errorf("solver %q has a second run on problem %q", solver, problem)
	}
	*entry = cost
	return nil
}

func (j *Joiner) widen(row int) []float64 {
	j.costs[row] = slices.Grow(j.costs[row], len(j.solvers)-len(j.costs[row]))
	for len(j.costs[row]) < len(j.solvers) {
		j.costs[row] = append(j.costs[row], math.NaN())
	}
	return j.costs[row]
}

// Table returns the runs, with NaN for those that are missing.
func (j *Joiner) Table() (solvers, problems []string, costs [][]float64) {
	for row := range j.costs {
		j.widen(row)
	}
	return j.solvers, j.problems, j.costs
}

// DropIncomplete removes the problems that some solver has no entry for, and returns them.
func (t *Table) DropIncomplete() (dropped []string) {
	kept := 0
	for i, costs := range t.Costs {
		if slices.ContainsFunc(costs, math.IsNaN) {
			dropped = append(dropped, t.Problems[i])
			continue
		}
		t.Problems[kept], t.Costs[kept] = t.Problems[i], costs
		kept++
	}
	t.Problems, t.Costs = t.Problems[:kept], t.Costs[:kept]
	return dropped
}
