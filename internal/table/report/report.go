// Package report writes tables as aligned text, CSV, Markdown or LaTeX, keeping
// every name as text.
package report

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/nlcg/nlcg/internal/suggest"
)

// The formats.
const (
	Text     = "text"
	CSV      = "csv"
	Markdown = "markdown"
	LaTeX    = "latex"
)

// CheckFormat reports an unknown format.
func CheckFormat(name string) error {
	if _, known := layouts[name]; !known {
		return suggest.Unknown("format", name, []string{Text, CSV, Markdown, LaTeX})
	}
	return nil
}

// A Figure is a cell that stands for a number. It is aligned as one, and not escaped.
type Figure string

// A Table is a header and rows of the same width.
type Table struct {
	Caption string // goes above the table, except in CSV
	rows    [][]any
}

// New returns a table with the given headings.
func New(headings ...string) *Table {
	header := make([]any, len(headings))
	for i, heading := range headings {
		header[i] = heading
	}
	return &Table{rows: [][]any{header}}
}

// Add appends a row of strings, ints, float64s, Figures and nils, which are left
// empty. CSV keeps every digit of a float64; the other formats round it.
func (t *Table) Add(cells ...any) { t.rows = append(t.rows, cells) }

// DropEmptyColumns removes the columns that hold only nil.
func (t *Table) DropEmptyColumns() {
	for j := len(t.rows[0]) - 1; j >= 0; j-- {
		if !slices.ContainsFunc(t.rows[1:], func(row []any) bool { return row[j] != nil }) {
			for i, row := range t.rows {
				t.rows[i] = slices.Delete(row, j, j+1)
			}
		}
	}
}

// A layout is how one format writes cells and frames them.
type layout struct {
	escape          func(string) string
	number          func(float64) string
	open, sep, shut string                                     // around and between the cells of a row
	frame           func(widths []int, right []bool) [3]string // above the header, below it, and last; nil: no padding
}

var layouts = map[string]layout{
	Text:     {Printable, rounded, "", "  ", "", func([]int, []bool) (none [3]string) { return none }},
	CSV:      {csvText, exact, "", ",", "", nil},
	Markdown: {markdownText, rounded, "| ", " | ", " |", markdownFrame},
	LaTeX:    {latexText, rounded, "", " & ", ` \\`, latexFrame},
}

// Write writes the table in the named format.
func (t *Table) Write(w io.Writer, format string) error {
	if err := CheckFormat(format); err != nil {
		return err
	}
	l, columns := layouts[format], len(t.rows[0])
	cells, widths, right := make([][]string, len(t.rows)), make([]int, columns), make([]bool, columns)
	for i, row := range t.rows {
		for j, value := range row {
			cell, numeric := l.render(value)
			cells[i] = append(cells[i], cell)
			widths[j], right[j] = max(widths[j], utf8.RuneCountInString(cell)), right[j] || numeric
		}
	}
	var frame [3]string
	if l.frame != nil {
		frame = l.frame(widths, right)
		for _, row := range cells {
			pad(row, widths, right)
		}
	}
	var out strings.Builder
	if t.Caption != "" && format != CSV {
		out.WriteString(l.escape(strings.TrimSpace(t.Caption)) + "\n\n")
	}
	for i, row := range cells {
		if i < 2 {
			out.WriteString(frame[i])
		}
		out.WriteString(strings.TrimRight(l.open+strings.Join(row, l.sep)+l.shut, " ") + "\n")
	}
	_, err := io.WriteString(w, out.String()+frame[2])
	return err
}

func (l layout) render(value any) (cell string, numeric bool) {
	switch v := value.(type) {
	case nil:
		return "", false
	case string:
		return l.escape(v), false
	case float64:
		return l.number(v), true
	}
	return fmt.Sprint(value), true
}

func pad(row []string, widths []int, right []bool) {
	for j, cell := range row {
		if gap := strings.Repeat(" ", widths[j]-utf8.RuneCountInString(cell)); right[j] {
			row[j] = gap + cell
		} else {
			row[j] = cell + gap
		}
	}
}

func exact(v float64) string {
	if size := math.Abs(v); size >= 1e-4 && size < 1e15 {
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}

// rounded keeps four digits, and all of those before the point.
func rounded(v float64) string {
	if size := math.Abs(v); size >= 1000 && size < 1e15 {
		return strconv.FormatFloat(v, 'f', 0, 64)
	}
	return strconv.FormatFloat(v, 'g', 4, 64)
}

func markdownFrame(widths []int, right []bool) [3]string {
	rule := "|"
	for j, width := range widths {
		if rule += strings.Repeat("-", width+1); right[j] {
			rule += ":|"
		} else {
			rule += "-|"
		}
	}
	return [3]string{1: rule + "\n"}
}

func latexFrame(_ []int, right []bool) [3]string {
	alignment := ""
	for _, r := range right {
		if r {
			alignment += "r"
		} else {
			alignment += "l"
		}
	}
	return [3]string{`\begin{tabular}{` + alignment + "}\n\\hline\n", "\\hline\n", "\\hline\n\\end{tabular}\n"}
}
