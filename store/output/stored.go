package output

// Stored is an output that has become regular files.
type Stored struct {
	// Output is its index among the job's.
	Output int
	// Path is the file's name before any split has numbered it.
	Path  string
	Files []string
}

// IsStored reports whether the target is a regular file, and no pipe, device or subject.
func (t *Target) IsStored() bool {
	return t.spec.Writer == nil && t.subject == nil && !isStream(t.spec.Path)
}

// Stored returns what Commit has left on the disk.
func (s *Sink) Stored() (stored []Stored) {
	for i, b := range s.branches {
		if s.targets[i].IsStored() {
			stored = append(stored, Stored{Output: i, Path: s.targets[i].spec.Path, Files: b.paths()})
		}
	}
	return stored
}

// WriteFile makes a file appear whole, or leaves the old one.
func WriteFile(path string, content []byte) error {
	file, err := createStaged(path)
	if err != nil {
		return err
	}
	defer file.discard()
	if _, err := file.Write(content); err != nil {
		return err
	}
	if err := file.Sync(); err != nil {
		return err
	}
	if err := file.finish(); err != nil {
		return err
	}
	return file.publish()
}
