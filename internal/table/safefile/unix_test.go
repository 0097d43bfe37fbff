//go:build unix

package safefile

import (
	"errors"
	"fmt"
	"os"
	"syscall"
	"testing"
)

func holds(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); string(got) != want {
		t.Errorf("%s holds %q, %v; want %q", path, got, err, want)
	}
}

func TestLinksSurvive(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := errors.Join(os.Mkdir("sub", 0o777), os.Symlink("../target", "sub/dangling"), Write("sub/dangling", writing("one", nil))); err != nil {
		t.Fatal(err)
	}
	holds(t, "target", "one")
	if err := errors.Join(os.Link("target", "twin"), Write("target", writing("2", nil))); err != nil {
		t.Fatal(err)
	}
	holds(t, "twin", "2")
}

func TestAnOpenDescriptorIsAppendedTo(t *testing.T) {
	t.Chdir(t.TempDir())
	log, err := os.OpenFile("log", os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		t.Fatal(err)
	}
	defer log.Close()
	fmt.Fprint(log, "before ")
	if err := Write(fmt.Sprint("/dev/fd/", log.Fd()), writing("ours ", nil)); err != nil {
		t.Fatal(err)
	}
	fmt.Fprint(log, "after")
	holds(t, "log", "before ours after")
}

func TestOwnerIsKept(t *testing.T) {
	t.Chdir(t.TempDir())
	const other = 12345
	if err := errors.Join(os.WriteFile("file", nil, 0o666), os.Chown("file", other, other)); err != nil {
		t.Skip("only root can set this up:", err)
	}
	if err := Write("file", writing("new", nil)); err != nil {
		t.Fatal(err)
	}
	if info, _ := os.Stat("file"); info.Sys().(*syscall.Stat_t).Uid != other {
		t.Error("the owner has changed")
	}
}
