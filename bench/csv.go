package bench

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/nlcg/nlcg/internal/scalar"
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
		{"gradients", &r.Gradients}, {"start", &r.Start}, {"search", &r.Search}, {"settings", &r.Settings},
	}
}

// requiredColumns is the number of columns that every file has. They come first.
const requiredColumns = 13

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
	names := headings()
	if !slices.ContainsFunc(r, func(r Record) bool { return r.Gradients != 0 || r.Start+r.Search+r.Settings != "" }) {
		names = names[:requiredColumns]
	}
	table, format := report.New(names...), csvFormat
	for _, record := range r {
		var row []any
		for _, c := range record.columns(&format)[:len(names)] {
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
var ErrNotResults = errors.New("the table lacks the columns of a results CSV")

// ReadCSV reads what [Results.WriteCSV] wrote, even after a spreadsheet has saved
// it in any of the forms that perfprofile.ReadTable takes.
func ReadCSV(r io.Reader) (Results, error) {
	s, err := sheet.Read(r)
	if err != nil {
		return nil, err
	}
	position := func(heading string) int {
		return slices.IndexFunc(s.Header, func(cell string) bool { return strings.EqualFold(cell, heading) })
	}
	if position("solver") < 0 || position("status") < 0 || position("format") < 0 && position("grad_norm") < 0 {
		return nil, ErrNotResults
	}
	var positions []int
	for k, heading := range headings() {
		if positions = append(positions, position(heading)); position(heading) < 0 && k < requiredColumns {
			return nil, errors.New("the results CSV has no column " + heading)
		}
	}
	for row := range s.Len() {
		for _, heading := range []string{"seconds", "f", "grad_norm"} {
			s.Learn(s.Cell(row, position(heading)))
		}
	}

	var record Record
	var format int
	results, columns := make(Results, s.Len()), record.columns(&format)
	for row := range results {
		if err := s.CheckWhole(row); err != nil {
			return nil, err
		}
		for i := range columns {
			k := (i + requiredColumns - 1) % len(columns) // the format first
			if positions[k] < 0 {
				continue
			}
			err := columns[k].read(s, s.Cell(row, positions[k]))
			if err == nil && format != csvFormat {
				err = fmt.Errorf("format %d is unknown to this release, which reads %d", format, csvFormat)
			}
			if err != nil {
				return nil, s.Errorf(row, positions[k], "%v", err)
			}
		}
		results[row] = record
	}
	return results, nil
}

func (c column) read(s *sheet.Sheet, cell string) (err error) {
	switch field := c.field.(type) {
	case *string:
		*field = cell
	case *bool:
		if *field, err = strconv.ParseBool(cell); err != nil {
			return fmt.Errorf("%.40q is not true or false", cell)
		}
	case *int:
		if *field = 0; cell == "" && c.heading == "gradients" {
			return nil
		}
		v, err := s.NonNegative(cell)
		if *field = int(v); err == nil && float64(*field) != v {
			return fmt.Errorf("%.40q is not a count", cell)
		}
		return err
	case *duration:
		*(*float64)(field), err = s.NonNegative(cell)
	case *float64:
		if *field, err = strconv.ParseFloat(cell, 64); err != nil || scalar.Finite(*field) {
			*field, err = s.Number(cell)
		}
	}
	return err
}
