// Package peers installs and runs the other systems that the benchmark measures.
//
// The peer NAME is two files of this folder: NAME.txt pins its packages on PyPI, and run_NAME.py drives it.
// Each peer gets a Python environment of its own, since their dependencies conflict.
//
// It is not a supported API; use package jobs.
package peers

import (
	"context"
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"

	"github.com/quadrille-rdf/quadrille/bench/testenv"
)

// Peer is an installed system. Running Python with Driver as its first argument starts it.
type Peer struct{ Name, Python, Driver string }

// Install returns a peer, after making its environment under .cache/peers unless that is there with the same pins.
func Install(ctx context.Context, name string) (Peer, error) {
	folder := filepath.Join(testenv.Root(), "bench", "peers")
	requirements := filepath.Join(folder, name+".txt")
	pins, err := os.ReadFile(requirements)
	if err != nil {
		return Peer{}, fmt.Errorf("peer %s: %w", name, err)
	}
	digest := sha256.Sum256(pins)
	home := filepath.Join(testenv.Root(), ".cache", "peers", fmt.Sprintf("%s-%x", name, digest[:4]))
	peer := Peer{Name: name, Python: interpreter(home), Driver: filepath.Join(folder, "run_"+name+".py")}
	if _, err := os.Stat(peer.Python); err == nil {
		return peer, nil
	}
	if err := makeEnvironment(ctx, home, requirements); err != nil {
		return Peer{}, fmt.Errorf("install peer %s: %w", name, err)
	}
	return peer, nil
}

func interpreter(home string) string {
	if runtime.GOOS == "windows" {
		return filepath.Join(home, "Scripts", "python.exe")
	}
	return filepath.Join(home, "bin", "python")
}

// makeEnvironment gives the folder its name only when it is complete, so an interrupted or concurrent run does no harm.
func makeEnvironment(ctx context.Context, home, requirements string) error {
	if err := os.MkdirAll(filepath.Dir(home), 0o755); err != nil {
		return err
	}
	draft, err := os.MkdirTemp(filepath.Dir(home), "draft-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(draft)
	for _, step := range [][]string{
		{"python3", "-m", "venv", draft},
		{interpreter(draft), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--prefer-binary", "-r", requirements},
	} {
		if output, err := exec.CommandContext(ctx, step[0], step[1:]...).CombinedOutput(); err != nil {
			return fmt.Errorf("%s: %w\n%s", step[2], err, output)
		}
	}
	if err := os.Rename(draft, home); err != nil {
		if _, missing := os.Stat(interpreter(home)); missing != nil {
			return err
		}
	}
	return nil
}
