package output

import (
	"errors"
	"io/fs"
	"os"

	"golang.org/x/sys/windows"
)

func keepOwner(*os.File, fs.FileInfo) {}

func isBrokenPipe(err error) bool {
	return errors.Is(err, windows.ERROR_BROKEN_PIPE) || errors.Is(err, windows.ERROR_NO_DATA)
}
