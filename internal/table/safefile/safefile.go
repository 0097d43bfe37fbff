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
	"regexp"
)

// Write puts what fill writes at path, all or nothing. It follows symbolic links, even
// to a file that does not exist yet, and keeps an old file's permissions and owner.
//
// Where a new file could not stand in for the old, because of its owner, its other
// links or its folder, the old one is overwritten once fill has succeeded. A device, a
// pipe or an open descriptor such as /dev/stdout is appended to.
func Write(path string, fill func(io.Writer) error) error {
	var content bytes.Buffer
	if err := fill(&content); err != nil {
		return err
	}
	d, err := prepare(path)
	if err == nil {
		err = d.write(content.Bytes())
	}
	return explain(path, err)
}

// Check reports whether Write could begin, so that long work need not be lost.
func Check(path string) error {
	d, err := prepare(path)
	if d.temporary != nil {
		err = d.discard()
	}
	return explain(path, err)
}

// A destination is a path, and one of three ways to write there.
type destination struct {
	path      string
	stream    *os.File // standard output or error, if that is the same file
	temporary *os.File // to be renamed
	mode      int      // or else how to open the path itself
}

func (d destination) discard() error {
	return cmp.Or(d.temporary.Close(), os.Remove(d.temporary.Name()))
}

func (d destination) write(content []byte) error {
	switch {
	case d.stream != nil:
		_, err := d.stream.Write(content)
		return err
	case d.temporary != nil:
		defer os.Remove(d.temporary.Name())
		_, err := d.temporary.Write(content)
		if err = cmp.Or(err, d.temporary.Sync(), d.temporary.Close()); err != nil {
			return err
		}
		return os.Rename(d.temporary.Name(), d.path)
	}
	file, err := os.OpenFile(d.path, os.O_WRONLY|d.mode, 0)
	if err != nil {
		return err
	}
	_, err = file.Write(content)
	return cmp.Or(err, file.Close())
}

func prepare(path string) (d destination, _ error) {
	old, err := os.Stat(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return d, err
	}
	for _, stream := range []*os.File{os.Stdout, os.Stderr} {
		if info, err := stream.Stat(); err == nil && old != nil && os.SameFile(info, old) {
			return destination{stream: stream}, nil
		}
	}
	d.path = follow(path)
	switch {
	case old == nil:
		d.temporary, err = createBeside(d.path)
		return d, err
	case old.IsDir():
		return d, errors.New("it is a directory")
	case !old.Mode().IsRegular() || descriptor.MatchString(d.path):
		return destination{path: path, mode: os.O_APPEND}, nil
	case old.Mode().Perm()&0o222 == 0:
		return d, errors.New("it is read-only")
	}
	// Renaming asks only for the folder's permission, so try the file's own.
	file, err := os.OpenFile(d.path, os.O_WRONLY, 0)
	if err != nil {
		return d, err
	}
	_ = file.Close() // nothing was written
	if d.temporary, err = createBeside(d.path); errors.Is(err, fs.ErrPermission) {
		return destination{path: d.path, mode: os.O_TRUNC}, nil
	} else if err != nil {
		return d, err
	}
	if !standIn(d.temporary, old) {
		return destination{path: d.path, mode: os.O_TRUNC}, d.discard()
	}
	_ = d.temporary.Chmod(old.Mode().Perm()) // some file systems have no permissions
	return d, nil
}

var descriptor = regexp.MustCompile(`^/(dev|proc/[^/]+(/task/\d+)?)/fd/\d+$`)

// follow returns where a chain of links ends, or the open descriptor that it passes through.
func follow(path string) string {
	const mostLinks = 255 // Stat has refused a loop
	for range mostLinks {
		folder, name := filepath.Split(path)
		if real, err := filepath.EvalSymlinks(cmp.Or(folder, ".")); err == nil {
			folder, path = real, filepath.Join(real, name)
		}
		target, err := os.Readlink(path)
		if err != nil || descriptor.MatchString(path) {
			break
		}
		if path = target; !filepath.IsAbs(target) {
			path = folder + string(filepath.Separator) + target
		}
	}
	return path
}

func createBeside(path string) (*os.File, error) {
	name := filepath.Join(filepath.Dir(path), fmt.Sprintf(".%x.tmp", rand.Uint64()))
	return os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

// explain names path in place of the temporary file.
func explain(path string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot write %s: %w", path, cmp.Or(errors.Unwrap(err), err))
}
