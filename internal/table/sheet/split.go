package sheet

import (
	"fmt"
	"slices"
	"strings"
)

// split returns the rows of text that are not blank, with their cells trimmed.
// A space as the delimiter stands for any run of spaces.
func split(text string, delimiter byte, firstRow int) (rows []Row, err error) {
	const maxCells = 10_000_000 // bounds the memory that a file of delimiters can take
	row, ends, cells := Row{Number: firstRow}, string(delimiter)+"\n", 0
	for more := true; more; {
		if cells++; cells > maxCells {
			return rows, fmt.Errorf("the table has more than the limit of %d cells", maxCells)
		}
		var cell string
		if text = strings.TrimLeft(text, " "); strings.HasPrefix(text, `"`) {
			var closed bool
			if cell, text, closed = unquote(text); !closed {
				return rows, fmt.Errorf("row %d, column %d: a quotation mark is never closed", row.Number, len(row.Cells)+1)
			}
		}
		end := strings.IndexAny(text, ends)
		if more = end >= 0; !more {
			end = len(text)
		}
		row.Cells = append(row.Cells, strings.TrimSpace(cell+text[:end]))
		if !more || text[end] == '\n' {
			if row.extent() > 0 {
				rows = append(rows, row)
			}
			row = Row{Number: row.Number + 1}
		}
		text = text[min(end+1, len(text)):]
	}
	return rows, nil
}

// unquote cuts a quoted cell from the front of text.
func unquote(text string) (cell, rest string, closed bool) {
	for i := 1; i < len(text); i++ {
		if strings.HasPrefix(text[i:], `""`) {
			i++
		} else if text[i] == '"' {
			return strings.ReplaceAll(text[1:i], `""`, `"`), text[i+1:], true
		}
	}
	return "", text, false
}

// findDelimiter returns the delimiter under which the most cells are values.
// Commas come late because they may be decimal, and spaces are a last resort.
func findDelimiter(text string) byte {
	sample := text[:min(len(text), 1<<16)]
	best, most := byte(','), -1
	for _, delimiter := range []byte("\t;,| ") {
		if most > 0 && delimiter == ' ' || strings.IndexByte(sample, delimiter) < 0 {
			continue
		}
		rows, _ := split(sample, delimiter, 1) // the sample may end within quotes
		values := 0
		for _, row := range rows {
			values += len(slices.DeleteFunc(row.Cells[1:], func(cell string) bool { return !isValue(cell) }))
		}
		if values > most {
			best, most = delimiter, values
		}
	}
	return best
}
