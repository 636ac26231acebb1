package archive

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"time"

	"github.com/quadrille-rdf/quadrille/jobs/internal/engine"
	"github.com/quadrille-rdf/quadrille/store/output"
)

const (
	manifestFormat  = "quadrille.manifest"
	manifestVersion = 1
	manifestSuffix  = ".manifest.json"
	// hashStep is how much of a file is read between looks at the context.
	hashStep = 16 << 20
)

// Manifest describes one output of a dump. Its fields stand in docs/dumps.md.
type Manifest struct {
	Format     string    `json:"format"`
	Version    int       `json:"version"`
	Time       time.Time `json:"time"`
	Finished   time.Time `json:"finished"`
	Quads      int64     `json:"quads"`
	Documents  int64     `json:"documents"`
	DataErrors int64     `json:"data_errors"`
	engine.Provenance
	Pattern string `json:"pattern,omitempty"`
	Files   []File `json:"files"`
}

// File lies beside its manifest.
type File struct {
	Name   string `json:"name"`
	Bytes  int64  `json:"bytes"`
	SHA256 string `json:"sha256"`
}

// Write adds an output's files, and puts the manifest beside them once they are safely on the disk.
// The pattern is the one that named the output, if any did.
func (m Manifest) Write(ctx context.Context, stored output.Stored, pattern Pattern) error {
	m.Format, m.Version = manifestFormat, manifestVersion
	if pattern.HasTime() {
		m.Pattern = pattern.naming(stored.Path).rest
	}
	for _, path := range stored.Files {
		file, err := describe(ctx, path, true)
		if err != nil {
			return fmt.Errorf("making the manifest: %w", err)
		}
		m.Files = append(m.Files, file)
	}
	text, err := json.MarshalIndent(m, "", "  ")
	if err == nil {
		err = output.WriteFile(stored.Path+manifestSuffix, append(text, '\n'))
	}
	if err != nil {
		return fmt.Errorf("writing the manifest of %s: %w", stored.Path, err)
	}
	return nil
}

func describe(ctx context.Context, path string, sync bool) (File, error) {
	file, err := os.Open(path)
	if err != nil {
		return File{}, err
	}
	defer file.Close()
	// Windows syncs only a file that is open for writing.
	if sync && runtime.GOOS != "windows" {
		if err := file.Sync(); err != nil {
			return File{}, err
		}
	}
	described, hash := File{Name: filepath.Base(path)}, sha256.New()
	for ctx.Err() == nil {
		read, err := io.CopyN(hash, file, hashStep)
		if described.Bytes += read; errors.Is(err, io.EOF) {
			described.SHA256 = hex.EncodeToString(hash.Sum(nil))
			return described, nil
		} else if err != nil {
			return File{}, err
		}
	}
	return File{}, context.Cause(ctx)
}
