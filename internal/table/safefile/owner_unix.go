//go:build unix

package safefile

import (
	"io/fs"
	"os"
	"syscall"
)

// standIn gives a new file the old one's owner, and reports whether it can take its place.
func standIn(file *os.File, old fs.FileInfo) bool {
	was := old.Sys().(*syscall.Stat_t)
	if info, err := file.Stat(); err == nil {
		if is := info.Sys().(*syscall.Stat_t); is.Uid == was.Uid && is.Gid == was.Gid {
			return was.Nlink <= 1
		}
	}
	return was.Nlink <= 1 && file.Chown(int(was.Uid), int(was.Gid)) == nil
}
