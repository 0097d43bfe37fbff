// Package safefile replaces files so that a failed write leaves the old one whole.
package safefile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
)

// Write puts what fill writes at path, all or nothing. It follows a symbolic
// link and keeps an old file's permissions. A device or pipe is written in place.
func Write(path string, fill func(io.Writer) error) error {
	var content bytes.Buffer
	if err := fill(&content); err != nil {
		return err
	}
	target, temporary, err := prepare(path)
	switch {
	case err != nil:
	case temporary == nil:
		err = os.WriteFile(target, content.Bytes(), 0o666)
	default:
		defer os.Remove(temporary.Name())
		_, err = temporary.Write(content.Bytes())
		if err = cmp.Or(err, temporary.Sync(), temporary.Close()); err == nil {
			err = os.Rename(temporary.Name(), target)
		}
	}
	return explain(path, err)
}

// Check reports whether Write could begin, so that long work need not be lost.
func Check(path string) error {
	_, temporary, err := prepare(path)
	if temporary != nil {
		err = cmp.Or(temporary.Close(), os.Remove(temporary.Name()))
	}
	return explain(path, err)
}

// prepare resolves path and, unless it is a device or pipe, opens a new file beside it.
func prepare(path string) (target string, temporary *os.File, err error) {
	old, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return "", nil, err
	case old.IsDir():
		return "", nil, errors.New("it is a directory")
	case !old.Mode().IsRegular():
		return path, nil, nil
	case old.Mode().Perm()&0o200 == 0:
		return "", nil, errors.New("it is read-only")
	default:
		if path, err = filepath.EvalSymlinks(path); err != nil {
			return "", nil, err
		}
	}
	name := filepath.Join(filepath.Dir(path), fmt.Sprintf(".%x.tmp", rand.Uint64()))
	temporary, err = os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err == nil && old != nil {
		_ = temporary.Chmod(old.Mode().Perm()) // some file systems have no permissions
	}
	return path, temporary, err
}

// explain names path in place of the temporary file.
func explain(path string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot write %s: %w", path, cmp.Or(errors.Unwrap(err), err))
}
