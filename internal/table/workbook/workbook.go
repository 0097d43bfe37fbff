// Package workbook turns a sheet of an .xlsx file into CSV text.
package workbook

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"strings"

	"github.com/nlcg/nlcg/internal/suggest"
	"github.com/nlcg/nlcg/internal/table/sheet"
	"github.com/xuri/excelize/v2"
)

// maxUnpacked allows for the markup around the largest table that is read.
const maxUnpacked = 8 * sheet.MaxBytes

// Is reports whether data may be a workbook.
func Is(data []byte) bool { return bytes.HasPrefix(data, []byte("PK\x03\x04")) }

// Read returns the named sheet, or for "" the first that has cells, with its name and
// the names of all. Numbers are as stored, whatever their display format.
func Read(data []byte, name string) (text, chosen string, all []string, err error) {
	defer func() {
		if cause := recover(); cause != nil { // excelize trusts some indices in the file
			err = fmt.Errorf("the workbook is damaged: %v", cause)
		}
	}()
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: maxUnpacked})
	if err != nil {
		return "", "", nil, fmt.Errorf("this is not an .xlsx workbook that can be read: %w", err)
	}
	defer book.Close()
	all = book.GetSheetList()
	candidates := all
	if name != "" {
		if name, err = suggest.Find("sheet", name, all, strings.Clone); err != nil {
			return "", "", all, err
		}
		candidates = []string{name}
	}
	for _, chosen = range candidates {
		if text, err = toCSV(book, chosen); err != nil || strings.Trim(text, ",\n") != "" {
			return text, chosen, all, err
		}
	}
	return "", "", all, errors.New("there is no table: no sheet that was read has cells")
}

func toCSV(book *excelize.File, name string) (string, error) {
	rows, err := book.Rows(name)
	if err != nil {
		return "", err
	}
	defer rows.Close()
	var text strings.Builder
	out, width := csv.NewWriter(&text), 0
	for rows.Next() {
		cells, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return "", err
		}
		// A row's empty cells are not stored at its end, where they mean failures.
		if width = max(width, len(cells)); len(cells) > 0 {
			cells = append(cells, make([]string, width-len(cells))...)
		}
		if err := out.Write(cells); err != nil || text.Len() > sheet.MaxBytes {
			return "", fmt.Errorf("the sheet is larger than the limit of %d MiB", sheet.MaxBytes>>20)
		}
	}
	out.Flush()
	return text.String(), rows.Error()
}
