package sheet

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var failures = []string{"", "fail", "failed", "f", "nan", "inf", "+inf", "infinity", "∞", "-", "--", "–", "—", "na", "n/a", "#n/a"}

// IsFailure reports whether a cell is one of the usual ways to write a failure.
func IsFailure(cell string) bool {
	return slices.ContainsFunc(failures, func(word string) bool { return strings.EqualFold(cell, word) })
}

// A notation is a way to write numbers.
type notation struct {
	pattern *regexp.Regexp
	plain   *strings.Replacer // rewrites a match for strconv
}

func newNotation(decimal, thousands string) notation {
	const spaces = " \u00a0\u202f\u2009'’"
	whole, mark := `(\d+|[1-9]\d{0,2}([`+thousands+spaces+`]\d{3})+)`, regexp.QuoteMeta(decimal)
	replacements := []string{decimal, ".", "−", "-"}
	for _, r := range thousands + spaces {
		replacements = append(replacements, string(r), "")
	}
	return notation{
		regexp.MustCompile(`^[-+−]?(` + whole + `(` + mark + `\d*)?|` + mark + `\d+)([eE][-+−]?\d+)?$`),
		strings.NewReplacer(replacements...),
	}
}

var withPoint, withComma = newNotation(".", ","), newNotation(",", ".")

// readings returns whether a cell is a number with a decimal point, and with a
// decimal comma. A number with an exponent has no thousands mark.
func readings(cell string) (point, comma bool) {
	if cell != "" && strings.Trim(cell, "0123456789") == "" {
		return true, true
	}
	point, comma = withPoint.pattern.MatchString(cell), withComma.pattern.MatchString(cell)
	if point && comma && strings.ContainsAny(cell, "eE") {
		return !strings.Contains(cell, ","), !strings.Contains(cell, ".")
	}
	return point, comma
}

func isNumber(cell string) bool {
	point, comma := readings(cell)
	return point || comma
}

func isValue(cell string) bool { return cell != "" && (isNumber(cell) || IsFailure(cell)) }

// marks records which decimal marks a sheet's numbers show beyond doubt.
type marks struct{ point, comma bool }

// LearnNumbers looks through the numeric columns for cells, such as 0,5, that
// show which mark is the decimal one. They settle how to read 1,234 and 1.234.
func (s *Sheet) LearnNumbers(columns []int) {
	for _, row := range s.Rows {
		for _, column := range columns {
			point, comma := readings(row.Cells[column])
			s.marks.point = s.marks.point || point && !comma
			s.marks.comma = s.marks.comma || comma && !point
		}
	}
}

// Number returns the finite value of a cell.
func (s *Sheet) Number(row Row, column int) (float64, error) {
	cell := row.Cells[column]
	point, comma := readings(cell)
	if point && comma && strings.ContainsAny(cell, ".,") {
		point, comma = s.marks.point, s.marks.comma
		// Only where semicolons stand in for commas is a lone point in doubt.
		if !comma && s.delimiter != ';' && strings.Contains(cell, ".") {
			point = true
		}
		if point == comma {
			return 0, s.Errorf(row, column, "%.40q is ambiguous, as its mark may be decimal or part the thousands; "+
				"drop the mark, or add a fourth decimal", cell)
		}
	}
	if !point && !comma {
		return 0, s.Errorf(row, column, "%.40q is not a number", cell)
	}
	reading := withComma
	if point {
		reading = withPoint
	}
	v, err := strconv.ParseFloat(reading.plain.Replace(cell), 64)
	if err != nil {
		return 0, s.Errorf(row, column, "%.40q is out of range", cell)
	}
	return v, nil
}

// NonNegative is [Sheet.Number] for a cost or a count.
func (s *Sheet) NonNegative(row Row, column int) (float64, error) {
	v, err := s.Number(row, column)
	if v < 0 {
		return 0, s.Errorf(row, column, "%.40q is negative", row.Cells[column])
	}
	return v + 0, err // adding zero clears the sign of −0
}
