package costs

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/nlcg/nlcg/internal/table/sheet"
)

func (r *reader) cells(row int) []string {
	cells := make([]string, len(r.Header))
	for j := range cells {
		cells[j] = r.Cell(row, j)
	}
	return cells
}

// filled returns a row's first cell that is not empty, and how many there are, up to 2.
func (r *reader) filled(row int) (first string, count int) {
	for j := 0; j < len(r.Header) && count < 2; j++ {
		if cell := r.Cell(row, j); cell != "" {
			if count++; count == 1 {
				first = cell
			}
		}
	}
	return first, count
}

func (r *reader) leaveOut(row int, text, why string) {
	r.leftOut[row] = true
	r.table.LeftOut.add(fmt.Sprintf("row %d, %.60q, is %s, not a problem", r.RowNumber(row), text, why))
}

// leaveOutByText finds subheadings, footnotes, repeated headers and labelled summaries.
func (r *reader) leaveOutByText() {
	mostWords := 1 // in a name
	for row := r.first; row < r.Len(); row++ {
		if first, count := r.filled(row); count > 1 {
			mostWords = max(mostWords, 1+strings.Count(first, " "))
		}
	}
	for row := r.first; row < r.Len(); row++ {
		switch first, count := r.filled(row); {
		case count == 1 && (strings.Count(first, " ") >= mostWords || isProse(first)):
			r.leaveOut(row, first, "a subheading or a note")
		case r.repeats(row, r.Header), r.first > 0 && r.repeats(row, r.subheader), r.Above != nil && r.repeats(row, r.Above):
			r.leaveOut(row, first, "the header again")
		case !strings.ContainsAny(first, "0123456789") && (first == "%" || summaryWords.has(first)):
			r.leaveOut(row, first, "a summary")
		}
	}
}

func isProse(text string) bool {
	return proseWords.has(text) || strings.HasSuffix(text, ":") || strings.ContainsAny(text, "=:") && strings.Contains(text, " ") ||
		strings.IndexAny(text, "*†#") == 0
}

func (r *reader) repeats(row int, header []string) bool {
	for j, heading := range header {
		if r.Cell(row, j) != heading {
			return false
		}
	}
	return true
}

// problem returns a row's name, of which the parts are joined by spaces.
func (r *reader) problem(row int, names []*column) (text string) {
	for _, c := range names {
		if cell := r.Cell(row, c.index); text == "" {
			text = cell
		} else if cell != "" {
			text += " " + cell
		}
	}
	return text
}

// leaveOutTotal drops a last row that sums or averages the others, or that alone has no name.
func (r *reader) leaveOutTotal(rows []int32) {
	t, last := r.table, len(rows)-1
	if last < 1 {
		return
	}
	row, names := int(rows[last]), r.with(name)
	// A sum of sizes is no name.
	unnamed := len(names) > 0 && r.Cell(row, names[0].index) == "" &&
		!slices.ContainsFunc(rows[:last], func(other int32) bool { return r.Cell(int(other), names[0].index) == "" })
	switch {
	case last > 1 && sumsUp(t.Costs, unnamed):
		r.leaveOut(row, t.Problems[last], "a summary of the rows above")
	case unnamed && t.Problems[last] == "":
		r.leaveOut(row, "", "unnamed and last, like a summary")
	default:
		return
	}
	t.Problems, t.Costs = t.Problems[:last], t.Costs[:last]
}

// sumsUp reports whether the last row is the sum of the others, to within their rounding.
// Small whole numbers often are by chance, so they count only if that is suspected.
func sumsUp(costs [][]float64, suspected bool) bool {
	const rounding, chance = 1e-3, 30
	last := costs[len(costs)-1]
	for j, total := range last {
		sum := 0.0
		for _, row := range costs[:len(costs)-1] {
			if !math.IsInf(row[j], 1) {
				sum += row[j]
			}
		}
		isWhole := total == math.Trunc(total)
		if sum != total && (isWhole || math.Abs(sum-total) > rounding*total) {
			return false
		}
		suspected = suspected || len(last) > 1 && (total > chance || !isWhole)
	}
	return suspected
}

// checkRow refuses a row that says nothing, and remarks on one that has only a name.
func (r *reader) checkRow(row int, problem string, costs []float64) error {
	if err := r.CheckWhole(row); err != nil || !math.IsInf(slices.Min(costs), 1) {
		return err
	}
	if names := r.with(name); len(names) > 0 && sheet.IsFailure(problem) && key(problem) == "" {
		return r.Errorf(row, names[0].index, "the row has neither a name nor a cost; name the problem, or remove the row")
	}
	if _, count := r.filled(row); count == 1 {
		r.table.Notes.add(fmt.Sprintf("row %d, %.60q, has no costs, and counts as a problem that every solver failed", r.RowNumber(row), problem))
	}
	return nil
}
