package costs

import (
	"slices"
	"strings"

	"github.com/nlcg/nlcg/internal/table/sheet"
)

// readHeadings joins a header of two rows, or splits headings such as "FR NOI".
func (r *reader) readHeadings() {
	upper, lower := r.Header, make([]string, len(r.Header))
	below := r.cells(0)
	switch {
	case r.Len() > 1 && countMeasures(below)+countMeasures(r.Header) > 1 && r.isSubheader(below):
		lower, r.first = below, 1
	case r.Above != nil && hasRepeats(r.Header) && countFilled(r.Above) > 1 && countMeasures(r.Above)+countMeasures(r.Header) > 1:
		upper, lower = r.Above, r.Header
	default:
		upper = slices.Clone(upper)
		splitMeasures(upper, lower)
	}
	measuresAbove := countMeasures(upper) > countMeasures(lower) && countFilled(lower) > 0
	group := ""
	for j := range upper {
		if upper[j] != "" {
			group = upper[j]
		}
		c := column{index: j, heading: group, measure: lower[j]}
		switch {
		case lower[j] == "":
			c.heading = upper[j]
		case group == "" || describesProblem(lower[j]):
			c.heading, c.measure = lower[j], ""
		case measuresAbove:
			c.heading, c.measure = lower[j], group
		}
		r.columns = append(r.columns, c)
	}
}

func (r *reader) isSubheader(cells []string) bool {
	named := slices.DeleteFunc(slices.Clone(cells), sheet.IsFailure)
	return !slices.ContainsFunc(cells, sheet.HasNumber) && len(named) > 1
}

// splitMeasures moves the measures out of headings, if at least two have one.
func splitMeasures(headings, measures []string) {
	solvers := slices.Clone(headings)
	for j, h := range headings {
		for i := 1; i < len(h)-1 && measures[j] == "" && measureOf(h) == ""; i++ {
			before, after := strings.TrimSpace(h[:i]), strings.Trim(h[i+1:], " ()")
			switch {
			case !strings.ContainsRune(" _.-:(", rune(h[i])):
			case measureOf(after) != "" || len(measuresIn(after)) > 1:
				solvers[j], measures[j] = before, after
			case measureOf(before) != "":
				solvers[j], measures[j] = after, before
			}
		}
	}
	if countFilled(measures) < 2 {
		clear(measures)
		return
	}
	copy(headings, solvers)
}

// measuresIn returns the measures of a heading such as "NOI/NOF", or nil.
func measuresIn(heading string) (measures []string) {
	for _, part := range strings.Split(heading, "/") {
		if measures = append(measures, measureOf(part)); measures[len(measures)-1] == "" {
			return nil
		}
	}
	return measures
}

func countMeasures(cells []string) int {
	return len(slices.DeleteFunc(slices.Clone(cells), func(c string) bool { return measureOf(c) == "" && measuresIn(c) == nil }))
}

func countFilled(cells []string) int {
	return len(slices.DeleteFunc(slices.Clone(cells), func(c string) bool { return c == "" }))
}

func hasRepeats(cells []string) bool {
	return len(slices.Compact(slices.Sorted(slices.Values(cells)))) < len(cells)
}
