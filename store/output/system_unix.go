//go:build unix

package output

import (
	"errors"
	"io/fs"
	"os"
	"syscall"
)

// keepOwner does what the process may: anyone can keep one of their own groups, and only root the owner.
func keepOwner(file *os.File, old fs.FileInfo) {
	if stat, ok := old.Sys().(*syscall.Stat_t); ok {
		_ = file.Chown(-1, int(stat.Gid))
		_ = file.Chown(int(stat.Uid), -1)
	}
}

func isBrokenPipe(err error) bool { return errors.Is(err, syscall.EPIPE) }
