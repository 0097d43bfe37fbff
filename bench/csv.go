package bench

import (
	"errors"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/nlcg/nlcg/internal/table/report"
	"github.com/nlcg/nlcg/internal/table/sheet"
)

// csvFormat is the version of the results CSV. Readers find columns by name, so
// it changes only if a column's meaning does.
const csvFormat = 1

// columns ties the CSV's headings to the fields of r. A column of type *float64
// holds a measured value, which may be negative or not finite.
func (r *Record) columns(format *int) []column {
	return []column{
		{"problem", &r.Problem}, {"n", &r.N}, {"solver", &r.Solver}, {"solved", &r.Solved}, {"status", &r.Status},
		{"iterations", &r.Iterations}, {"evaluations", &r.Evaluations}, {"restarts", &r.Restarts},
		{"seconds", (*duration)(&r.Seconds)}, {"f", &r.F}, {"grad_norm", &r.GradNorm},
		{"detail", &r.Detail}, {"format", format},
	}
}

type column struct {
	heading string
	field   any
}

// A duration is a number of seconds, which is finite and not negative.
type duration float64

func headings() (names []string) {
	for _, c := range new(Record).columns(nil) {
		names = append(names, c.heading)
	}
	return names
}

// WriteCSV writes a row for each record, in the format that docs/cgbench.md
// describes. Every later release can read it.
func (r Results) WriteCSV(w io.Writer) error {
	table, format := report.New(headings()...), csvFormat
	for _, record := range r {
		var row []any
		for _, c := range record.columns(&format) {
			row = append(row, c.value())
		}
		table.Add(row...)
	}
	return table.Write(w, report.CSV)
}

func (c column) value() any {
	switch field := c.field.(type) {
	case *string:
		return *field
	case *int:
		return *field
	case *bool:
		return strconv.FormatBool(*field)
	case *duration:
		return float64(*field)
	}
	// Without its sign, +Inf is no formula to a spreadsheet; −Inf is guarded as text.
	v := *c.field.(*float64)
	if math.IsInf(v, 0) {
		return strings.TrimPrefix(strconv.FormatFloat(v, 'g', -1, 64), "+")
	}
	return v
}

// ErrNotResults is the error of [ReadCSV] for a table of another kind.
var ErrNotResults = errors.New("the table has no solver and status columns, so it is not a results CSV")

// ReadCSV reads what [Results.WriteCSV] wrote, even after a spreadsheet has saved
// it in any of the forms that perfprofile.ReadTable takes.
func ReadCSV(r io.Reader) (Results, error) {
	s, err := sheet.Read(r)
	if err != nil {
		return nil, err
	}
	position := func(heading string) int {
		return slices.IndexFunc(s.Header.Cells, func(cell string) bool { return strings.EqualFold(cell, heading) })
	}
	if position("solver") < 0 || position("status") < 0 {
		return nil, ErrNotResults
	}
	var positions []int
	for _, heading := range headings() {
		if positions = append(positions, position(heading)); position(heading) < 0 {
			return nil, errors.New("the results CSV has no column " + heading)
		}
	}
	s.LearnNumbers([]int{position("seconds"), position("f"), position("grad_norm")})

	results := make(Results, len(s.Rows))
	for i, row := range s.Rows {
		var format int
		columns := results[i].columns(&format)
		for k, c := range slices.Backward(columns) { // the format first
			if err := c.read(s, row, positions[k]); err != nil {
				return nil, err
			}
			if format != csvFormat {
				return nil, s.Errorf(row, positions[k], "format %d is unknown to this release, which reads %d", format, csvFormat)
			}
		}
	}
	return results, nil
}

func (c column) read(s *sheet.Sheet, row sheet.Row, position int) (err error) {
	cell := row.Cells[position]
	switch field := c.field.(type) {
	case *string:
		*field = cell
	case *bool:
		if *field, err = strconv.ParseBool(cell); err != nil {
			return s.Errorf(row, position, "%.40q is not true or false", cell)
		}
	case *int:
		v, err := s.NonNegative(row, position)
		if *field = int(v); err == nil && float64(*field) != v {
			return s.Errorf(row, position, "%.40q is not a count", cell)
		}
		return err
	case *duration:
		*(*float64)(field), err = s.NonNegative(row, position)
	case *float64:
		if *field, err = strconv.ParseFloat(cell, 64); err != nil || *field-*field == 0 { // not NaN or Inf
			*field, err = s.Number(row, position)
		}
	}
	return err
}
