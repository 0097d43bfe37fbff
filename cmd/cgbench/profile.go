package main

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"

	"github.com/nlcg/nlcg/bench"
	"github.com/nlcg/nlcg/internal/table/sheet"
	"github.com/nlcg/nlcg/perfprofile"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
)

func defineProfile(flags *flag.FlagSet) action {
	a, codePage := analysisFlags(flags), encoding.Nop
	flags.Func("encoding", "the file's code page, by a `name` such as windows-1251, macintosh or shift_jis\n"+
		"(default Unicode, or else windows-1252)", func(name string) (err error) {
		codePage, err = htmlindex.Get(name)
		return err
	})
	return func(_ context.Context, c console, operands []string) error {
		if len(operands) != 1 {
			return misuse("profile takes one file, not %d", len(operands))
		}
		path := operands[0]
		if err := a.check(path); err != nil {
			return err
		}
		input := c.in
		if path != "-" {
			file, err := os.Open(path)
			if err != nil {
				return err
			}
			defer file.Close()
			input = file
		}
		table, err := a.read(c, codePage.NewDecoder().Reader(input))
		if err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		return a.present(c.out, table)
	}
}

// read takes the costs from a results CSV, or else from a wide table.
func (a *analysis) read(c console, r io.Reader) (perfprofile.Table, error) {
	data, err := sheet.Slurp(r)
	if err != nil {
		return perfprofile.Table{}, err
	}
	if sheet.GuessesCodePage(data) {
		fmt.Fprintln(c.err, "cgbench: the file is not Unicode, so names are read as windows-1252; -encoding sets another code page")
	}
	results, err := bench.ReadCSV(bytes.NewReader(data))
	if errors.Is(err, bench.ErrNotResults) {
		return perfprofile.ReadTable(bytes.NewReader(data))
	} else if err != nil {
		return perfprofile.Table{}, err
	}
	return a.tabulate(c, results)
}
