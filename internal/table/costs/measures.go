package costs

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/nlcg/nlcg/internal/table/sheet"
)

// choose returns which of the measures on offer to compare, and notes that in the table.
func (r *reader) choose(offered []string) (int, error) {
	i := slices.Index(offered, cmp.Or(r.options.Measure, Evaluations))
	if i < 0 && r.options.Measure != "" {
		return 0, fmt.Errorf("the table has no %s, but only %s", r.options.Measure, quoted(slices.Compact(slices.Sorted(slices.Values(offered)))))
	}
	if i < 0 {
		i = max(0, slices.IndexFunc(offered, func(m string) bool { return measureOf(m) != "" }))
	}
	r.table.Measure = offered[i]
	return i, nil
}

// nameLoneSolver recognises one solver's table, whose costs are headed by their measures.
func (r *reader) nameLoneSolver() {
	costs := r.with(cost)
	if r.options.Solver != "" && !slices.ContainsFunc(costs, func(c *column) bool { return c.measure != "" || measureOf(c.heading) == "" }) {
		for _, c := range costs {
			c.heading, c.measure = r.options.Solver, c.heading
		}
	}
}

// keepOneMeasure sets aside the columns of costs that hold the other measures.
func (r *reader) keepOneMeasure(long bool) error {
	costs := r.with(cost)
	var offered []string
	for _, c := range costs {
		written := c.measure
		if long {
			written = c.heading
		}
		offered = append(offered, cmp.Or(measureOf(written), written))
	}
	if !slices.ContainsFunc(offered, func(m string) bool { return m != "" && !strings.Contains(m, "/") }) ||
		len(offered) == 1 && measureOf(offered[0]) == "" {
		return nil
	}
	chosen, err := r.choose(offered)
	for k, c := range costs {
		if offered[k] != offered[chosen] || long && k != chosen {
			c.role = aside
		}
	}
	return err
}

// choosePart finds cells that hold several measures, and which part of them to take.
func (r *reader) choosePart(costs []*column) (err error) {
	lastIsFractional := false
	for row := r.first; row < r.Len(); row++ {
		for _, c := range costs {
			if parts := sheet.Parts(r.Cell(row, c.index)); !r.leftOut[row] && slices.ContainsFunc(parts, sheet.IsNumber) {
				r.parts = cmp.Or(r.parts, len(parts))
				last := parts[len(parts)-1]
				lastIsFractional = lastIsFractional || strings.ContainsAny(last, ".eE") && sheet.IsNumber(last) || strings.HasPrefix(last, "0,")
			}
		}
	}
	if r.parts == 0 {
		return nil
	}
	order := measuresIn(costs[0].measure)
	switch {
	case len(order) == r.parts:
	case r.parts == 2 && lastIsFractional:
		order = []string{Iterations, Seconds}
	case r.parts <= 3:
		order = []string{Iterations, Evaluations, Seconds}[:r.parts]
	case r.parts == 4:
		order = []string{Iterations, Evaluations, Gradients, Seconds}
	default:
		return fmt.Errorf("cells have %d parts; head them with their measures, as in \"FR NOI/NOF/CPU\"", r.parts)
	}
	r.table.Notes.add("cells are read as " + strings.Join(order, "/"))
	r.part, err = r.choose(order)
	return err
}

// text returns the chosen part of a cell.
func (r *reader) text(row, column int) (string, error) {
	cell := r.Cell(row, column)
	parts := sheet.Parts(cell)
	switch {
	case r.parts == 0 || sheet.IsFailure(cell):
		return cell, nil
	case parts != nil && !slices.ContainsFunc(parts, sheet.IsNumber):
		return "", nil
	case len(parts) != r.parts:
		return "", r.Errorf(row, column, "%.40q does not have %d parts, as other cells do", cell, r.parts)
	}
	return parts[r.part], nil
}

// learnNotation looks at every measure, as times may show the decimal mark of counts.
func (r *reader) learnNotation(costs []*column) {
	r.Mark, r.MayBeCounts = r.options.DecimalMark, true
	for row := r.first; row < r.Len(); row++ {
		for k := 0; k < len(costs) && !r.leftOut[row]; k++ {
			cell := r.Cell(row, costs[k].index)
			r.Learn(cell)
			for _, part := range sheet.Parts(cell) {
				r.Learn(part)
			}
		}
	}
}

// cost returns a cell's value, with +Inf for a failure.
func (r *reader) cost(row, column int) (float64, error) {
	text, err := r.text(row, column)
	if err != nil || sheet.IsFailure(text) {
		return math.Inf(1), err
	}
	v, err := r.NonNegative(text)
	if err != nil {
		return 0, r.Errorf(row, column, "%v", err)
	}
	return v, nil
}
