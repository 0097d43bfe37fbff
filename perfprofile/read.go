package perfprofile

import (
	"errors"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/nlcg/nlcg/internal/table/sheet"
)

// ReadTable reads a wide table of up to 32 MiB: a header that names the solvers,
// then a row for each problem with its name first.
//
// It takes text as spreadsheets and MATLAB save it: UTF-8, UTF-16 or
// Windows-1252; commas, semicolons, tabs or spaces; decimal points or commas; a
// title above the header; and blank rows. A failure is fail, F, NaN, Inf, a dash
// or an empty cell. Columns headed problem, function, n, dim or dimension are part
// of the name. A cell that is negative, unreadable or ambiguous gives an error
// with its row and column.
func ReadTable(r io.Reader) (Table, error) {
	s, err := sheet.Read(r)
	if err != nil {
		return Table{}, err
	}
	var t Table
	names, solvers, err := sortColumns(s)
	if err != nil {
		return Table{}, err
	}
	t.Solvers = pick(s.Header, solvers)
	s.LearnNumbers(solvers)
	for _, row := range s.Rows {
		name, costs := strings.TrimSpace(strings.Join(pick(row, names), " ")), make([]float64, len(solvers))
		for j, column := range solvers {
			if sheet.IsFailure(row.Cells[column]) {
				costs[j] = math.Inf(1)
			} else if costs[j], err = s.NonNegative(row, column); err != nil {
				return Table{}, err
			}
		}
		if among(strings.TrimSuffix(name, ":"), "total", "totals", "grand total", "sum", "mean", "average", "median") {
			return Table{}, s.Errorf(row, names[0], "%q is a summary, not a problem; remove the row", name)
		}
		if strings.Trim(name, "- ") == "" && failed(slices.Min(costs)) {
			return Table{}, s.Errorf(row, names[0], "the row has neither a name nor a cost; name the problem, or remove the row")
		}
		t.Problems, t.Costs = append(t.Problems, name), append(t.Costs, costs)
	}
	return t, nil
}

// sortColumns tells the columns that name a problem from those of solvers. The
// first is a name unless another is headed "problem" and it could be a solver's.
func sortColumns(s *sheet.Sheet) (names, solvers []int, err error) {
	headings, seen := s.Header.Cells, map[string]bool{}
	namedLater := slices.ContainsFunc(headings[1:], func(h string) bool { return among(h, "problem", "function") })
	for j, heading := range headings {
		switch {
		case j == 0 && (!namedLater || sheet.IsLabel(heading)),
			heading == "n" || among(heading, "problem", "function", "dim", "dimension"):
			names = append(names, j)
		case heading == "":
			return nil, nil, s.Errorf(s.Header, j, "the solver has no name")
		case seen[heading]:
			return nil, nil, s.Errorf(s.Header, j, "a second solver has this name")
		default:
			solvers, seen[heading] = append(solvers, j), true
		}
	}
	if len(solvers) == 0 {
		return nil, nil, errors.New("the table needs a column of problems and a column for each solver")
	}
	return names, solvers, nil
}

func pick(row sheet.Row, columns []int) (cells []string) {
	for _, column := range columns {
		cells = append(cells, row.Cells[column])
	}
	return cells
}

func among(word string, words ...string) bool { return slices.Contains(words, strings.ToLower(word)) }
