// Package sheet reads tables as spreadsheets save them. It works out the
// encoding, the delimiter, the header and the decimal mark, and refuses what
// could be read in two ways.
package sheet

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/nlcg/nlcg/internal/table/report"
)

// A Sheet is a header and at least one row, all of one width.
type Sheet struct {
	Header Row
	Rows   []Row

	columns   []int // each column's number in the file
	delimiter byte
	marks     marks
}

// A Row is a line of cells.
type Row struct {
	Number int // as a spreadsheet would show it
	Cells  []string
}

// extent returns the number of cells up to the last that is not empty.
func (r Row) extent() int {
	n := len(r.Cells)
	for n > 0 && r.Cells[n-1] == "" {
		n--
	}
	return n
}

// count returns the number of cells after the first filled one that pass a test.
func (r Row) count(test func(cell string) bool) (n int) {
	for _, cell := range r.Cells[min(r.indent()+1, len(r.Cells)):] {
		if cell != "" && test(cell) {
			n++
		}
	}
	return n
}

func (r Row) indent() int { return slices.IndexFunc(r.Cells, func(c string) bool { return c != "" }) }

// Read reads a table, leaving out titles and blank rows and columns.
func Read(r io.Reader) (*Sheet, error) {
	data, err := Slurp(r)
	if err != nil {
		return nil, err
	}
	text, err := decode(data)
	if err != nil {
		return nil, err
	}
	s, firstRow := new(Sheet), 1
	if line, rest, _ := strings.Cut(text, "\n"); len(line) == 5 && strings.EqualFold(line[:4], "sep=") {
		s.delimiter, text, firstRow = line[4], rest, 2 // Excel's way to name the delimiter
	} else {
		s.delimiter = findDelimiter(text)
	}
	rows, err := split(text, s.delimiter, firstRow)
	if err != nil {
		return nil, err
	}
	header, err := findHeader(rows)
	if err != nil {
		return nil, err
	}
	s.Header, s.Rows = rows[header], rows[header+1:]
	return s, s.square(rows[header:])
}

// findHeader returns the first row that is as wide as most. Those above are titles.
func findHeader(rows []Row) (int, error) {
	var extents []int
	for _, row := range rows {
		if row.extent() > 1 {
			extents = append(extents, row.extent())
		}
	}
	if len(extents) == 0 {
		return 0, errors.New("there is no table: no row has two cells")
	}
	slices.Sort(extents)
	usual := extents[len(extents)/2]
	i := slices.IndexFunc(rows, func(r Row) bool { return r.extent() >= usual })
	if !isHeader(rows[i:]) {
		if i == 0 || rows[i-1].extent() < 2 {
			return 0, fmt.Errorf("row %d holds values, but should be a header such as problem,A,B", rows[i].Number)
		}
		i-- // a header that is too short, which square will report
	}
	if i == len(rows)-1 {
		return 0, fmt.Errorf("there are no rows below the header in row %d", rows[i].Number)
	}
	return i, nil
}

// isHeader reports whether the first of rows names columns. Names may be numbers,
// such as the values of a parameter, if the first cell shows that it is a header.
func isHeader(rows []Row) bool {
	first, label := rows[0], rows[0].Cells[0]
	if first.count(isNumber) == 0 && first.count(func(cell string) bool { return !IsFailure(cell) }) > 0 {
		return true
	}
	if label != "" && IsLabel(label) {
		return true
	}
	return len(rows) > 1 && (first.indent() > rows[1].indent() || !isNumber(label) && isNumber(rows[1].Cells[0]))
}

// IsLabel reports whether a heading is a usual one for the column that names the rows.
func IsLabel(heading string) bool {
	return slices.Contains([]string{"", "problem", "problems", "function", "name", "row", "id", "no", "no.", "#"}, strings.ToLower(heading))
}

// square checks that the rows, header first, have one width. It drops the columns
// that are empty throughout, and undoes the escaping of formulas.
func (s *Sheet) square(rows []Row) error {
	width := s.Header.extent()
	used := make([]bool, width)
	for _, row := range rows {
		if row.extent() > width {
			return fmt.Errorf("row %d, column %d: the header in row %d has only %d columns; is a comma unquoted?",
				row.Number, row.extent(), s.Header.Number, width)
		}
		if len(row.Cells) < width {
			return fmt.Errorf("row %d, column %d: the row ends early, as the header in row %d has %d columns",
				row.Number, len(row.Cells)+1, s.Header.Number, width)
		}
		for j := range used {
			used[j] = used[j] || row.Cells[j] != ""
		}
	}
	for j := range used {
		if used[j] {
			s.columns = append(s.columns, j+1)
		}
	}
	for i, row := range rows {
		for j, column := range s.columns {
			row.Cells[j] = report.Unguard(row.Cells[column-1])
		}
		rows[i].Cells = row.Cells[:len(s.columns)]
	}
	s.Header = rows[0]
	return nil
}

// Errorf returns an error about a cell, which names its place in the file.
func (s *Sheet) Errorf(row Row, column int, format string, args ...any) error {
	return fmt.Errorf("row %d, column %d (%.40q): %s", row.Number, s.columns[column], s.Header.Cells[column], fmt.Sprintf(format, args...))
}
