//go:build !unix

package safefile

import (
	"io/fs"
	"os"
)

// standIn reports that a new file can take the old one's place, as Go sets no owners here.
func standIn(*os.File, fs.FileInfo) bool { return true }
