package output

import (
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

// staged is a regular file that is written aside, and renamed into place.
type staged struct {
	*os.File
	path, hidden string
	// named is false while the file has no name at all, so that not even a kill leaves it behind.
	named bool
}

// followLinks returns the path of the file that writing to path would change, whether or not it exists.
func followLinks(path string) string {
	for range 255 {
		// Split, unlike Dir, leaves "link/.." for EvalSymlinks to resolve.
		folder, name := filepath.Split(path)
		if resolved, err := filepath.EvalSymlinks(folder + "."); err == nil {
			path = filepath.Join(resolved, name)
		}
		next, err := os.Readlink(path)
		if err != nil {
			break
		}
		if !filepath.IsAbs(next) {
			next = filepath.Dir(path) + string(filepath.Separator) + next
		}
		path = next
	}
	return path
}

func createStaged(path string) (*staged, error) {
	old, err := os.Stat(path)
	mode := fs.FileMode(0o666)
	if err == nil {
		mode = old.Mode().Perm()
	} else if !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	s := &staged{path: followLinks(path)}
	folder := filepath.Dir(s.path)
	s.hidden = filepath.Join(folder, ".quadrille-"+rand.Text()+".tmp")
	if s.File = createUnnamed(folder, mode); s.File == nil {
		s.named = true
		if s.File, err = os.OpenFile(s.hidden, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode); err != nil {
			return nil, err
		}
	}
	if old != nil {
		keepOwner(s.File, old)
		_ = s.Chmod(mode) // This undoes the umask. Some file systems have no permissions to keep.
	}
	return s, nil
}

func (s *staged) finish() error {
	if !s.named {
		if err := giveName(s.File, s.hidden); err != nil {
			return err
		}
		s.named = true
	}
	return s.Close()
}

func (s *staged) publish() error {
	err := os.Rename(s.hidden, s.path)
	s.named = err != nil
	return err
}

func (s *staged) discard() {
	s.Close()
	if s.named {
		os.Remove(s.hidden)
	}
}
