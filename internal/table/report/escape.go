package report

import (
	"strings"
	"unicode"
)

// Printable replaces line breaks, terminal escapes and other control characters
// by spaces.
func Printable(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control, unicode.Noncharacter_Code_Point) {
			return ' '
		}
		return r
	}, s)
}

// formulaLike reports whether a spreadsheet would evaluate s, once any
// apostrophes and spaces in front were gone.
func formulaLike(s string) bool {
	s = strings.TrimLeftFunc(s, func(r rune) bool { return r == '\'' || unicode.IsSpace(r) })
	return s != "" && strings.ContainsRune("=+-@", rune(s[0]))
}

// Unguard removes the apostrophe that CSV output puts before a formula.
func Unguard(cell string) string {
	if formulaLike(cell) {
		return strings.TrimPrefix(cell, "'")
	}
	return cell
}

func csvText(s string) string {
	if formulaLike(s) {
		s = "'" + s
	}
	// Some locales split at semicolons or tabs, which could begin a cell with "=".
	if strings.ContainsAny(s, ",;|\t\"\r\n") {
		return `"` + strings.ReplaceAll(s, `"`, `""`) + `"`
	}
	return s
}

func markdownText(s string) string {
	var out strings.Builder
	for _, r := range Printable(s) {
		if strings.ContainsRune("\\`*_[]<>|~$&", r) {
			out.WriteByte('\\')
		}
		out.WriteRune(r)
	}
	return out.String()
}
