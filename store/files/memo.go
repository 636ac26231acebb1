package files

import (
	"io/fs"
	"sync"
)

// memo remembers what was learnt from the start of a file, until the file changes.
type memo[T any] struct {
	mutex sync.Mutex
	known map[string]remembered[T]
}

type remembered[T any] struct {
	file  fs.FileInfo
	value T
}

func (m *memo[T]) get(key string, file fs.FileInfo, learn func() (T, error)) (T, error) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if old, ok := m.known[key]; ok && old.file.Size() == file.Size() && old.file.ModTime().Equal(file.ModTime()) {
		return old.value, nil
	}
	value, err := learn()
	if err == nil {
		if m.known == nil {
			m.known = map[string]remembered[T]{}
		}
		m.known[key] = remembered[T]{file: file, value: value}
	}
	return value, err
}
