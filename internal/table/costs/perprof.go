package costs

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// This file reads the format of perprof-py (Siqueira, da Silva and Santos 2016): one
// solver's runs, as lines of a problem, an exit flag and a cost, after a header.

var perprofStart = regexp.MustCompile(`^\s*(--- *\n\s*(\w+ *:|#|---)|#Name\s|\S+[ \t]+[cd][ \t]+[\d.]+([eE][-+]?\d+)?(\s|$))`)

// IsPerprof reports whether text is in perprof-py's format.
func IsPerprof(text string) bool { return perprofStart.MatchString(text[:min(len(text), 1<<10)]) }

// A perprofHeader holds each key's values.
type perprofHeader map[string][]string

func (h perprofHeader) text(key, usual string) string {
	return cmp.Or(strings.Join(h[key], ", "), usual)
}

// add takes a line of YAML, of which perprof-py needs only scalars and lists. It returns the key.
func (h perprofHeader) add(line, lastKey string) string {
	line, _, _ = strings.Cut(" "+line, " #")
	line = strings.TrimSpace(line)
	values, isItem := strings.CutPrefix(line, "- ")
	if key, rest, found := strings.Cut(line, ":"); found && !isItem {
		lastKey, values = strings.TrimSpace(key), rest
	}
	for value := range strings.SplitSeq(values, ",") {
		if value = strings.Trim(value, " \t[]'\""); value != "" {
			h[lastKey] = append(h[lastKey], value)
		}
	}
	return lastKey
}

// ReadPerprof reads one solver's file. The solver has the given name unless the file names it.
func ReadPerprof(text, solver string) (*Table, error) {
	header, key, inHeader, number := perprofHeader{}, "", false, 0
	var format *perprofFormat
	t := new(Table)
	for line := range strings.Lines(text) {
		number++
		var err error
		switch fields := strings.Fields(line); {
		case len(fields) == 0:
		case fields[0] == "---" && format == nil:
			inHeader = !inHeader
		case inHeader:
			key = header.add(line, key)
		case fields[0] == "#Name":
			header["algname"] = []string{strings.Join(fields[1:], " ")}
		case !strings.HasPrefix(fields[0], "#"):
			if format == nil {
				format, err = header.format()
			}
			if err == nil {
				err = format.addRun(t, fields)
			}
		}
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", number, err)
		}
	}
	if format == nil {
		return nil, errors.New("the perprof-py file has no runs below its header")
	}
	if header["subset"] != nil {
		t.Notes.add("its subset is ignored")
	}
	t.Solvers = []string{header.text("algname", solver)}
	t.Columns = fmt.Sprintf("names: column %d; solvers: %q, with costs from column %d and flags from %d; neither: any others",
		format.name+1, t.Solvers[0], format.cost+1, format.flag+1)
	return t, nil
}

type perprofFormat struct {
	name, flag, cost int
	least, most      float64
	success          []string
	free             bool // whether any other flag is a failure, or only d
}

func (h perprofHeader) format() (_ *perprofFormat, err error) {
	number := func(key, usual string, least float64) float64 {
		v, failure := strconv.ParseFloat(strings.Replace(h.text(key, usual), ".inf", "inf", 1), 64)
		if failure != nil || !(v >= least) {
			err = fmt.Errorf("the header's %s is %q; it must be a number of at least %v", key, h.text(key, usual), least)
		}
		return v
	}
	column := func(key, usual string) int { return int(min(number(key, usual, 1), math.MaxInt16)) - 1 }
	f := &perprofFormat{
		name: column("col_name", "1"), flag: column("col_exit", "2"), cost: column("col_time", "3"),
		least: number("mintime", "0", 0), most: number("maxtime", "inf", 0),
		success: strings.Split(h.text("success", "c"), ", "), free: successWords.has(h.text("free_format", "false")),
	}
	return f, err
}

func (f *perprofFormat) addRun(t *Table, fields []string) error {
	if len(fields) <= max(f.name, f.flag) {
		return fmt.Errorf("it has %d columns, and lacks the name or the flag", len(fields))
	}
	cost := math.Inf(1)
	switch flag := fields[f.flag]; {
	case slices.Contains(f.success, flag):
		if len(fields) <= f.cost {
			return fmt.Errorf("it has no cost in column %d", f.cost+1)
		}
		v, err := strconv.ParseFloat(fields[f.cost], 64)
		if err != nil || !(v >= 0) {
			return fmt.Errorf("%.40q is not a cost", fields[f.cost])
		}
		if v < f.most {
			cost = max(v, f.least)
		}
	case flag != "d" && !f.free:
		return fmt.Errorf("the flag %.40q is neither d nor among %q; list it under success, or set free_format", flag, f.success)
	}
	t.Problems, t.Costs = append(t.Problems, fields[f.name]), append(t.Costs, []float64{cost})
	return nil
}
