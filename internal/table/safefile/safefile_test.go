package safefile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func writing(text string, err error) func(io.Writer) error {
	return func(w io.Writer) error {
		_, _ = io.WriteString(w, text)
		return err
	}
}

func TestWriteIsAllOrNothing(t *testing.T) {
	dir := t.TempDir()
	file, link := filepath.Join(dir, "file"), filepath.Join(dir, "link")
	if err := errors.Join(os.WriteFile(file, []byte("old"), 0o600), os.Symlink(file, link)); err != nil {
		t.Skip("cannot set up:", err)
	}
	check := func(want string) {
		t.Helper()
		got, _ := os.ReadFile(file)
		entries, _ := os.ReadDir(dir)
		if info, _ := os.Stat(file); string(got) != want || len(entries) != 2 || info.Mode().Perm() != 0o600 {
			t.Errorf("the file holds %q with mode %v, among %v", got, info.Mode(), entries)
		}
	}
	if err := Write(file, writing("half", io.ErrShortWrite)); err != io.ErrShortWrite {
		t.Errorf("a failed write gave %v", err)
	}
	check("old")
	if err := errors.Join(Check(link), Write(link, writing("new", nil))); err != nil {
		t.Error(err)
	}
	check("new")
	for _, path := range []string{dir, filepath.Join(dir, "missing", "file")} {
		if err := Check(path); err == nil || !strings.Contains(err.Error(), "cannot write "+path+":") {
			t.Errorf("%s: %v", path, err)
		}
	}
}
