//go:build unix

package crash

import (
	"bytes"
	"context"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/quadrille-rdf/quadrille/bench/harness"
	"github.com/quadrille-rdf/quadrille/bench/testenv"
)

var (
	programs string
	mapping  = example("mapping.ttl")
	// binary is the program that QUADRILLE_TEST_BINARY names, such as a release, or else this module's.
	binary = sync.OnceValues(func() (string, error) {
		if program := os.Getenv("QUADRILLE_TEST_BINARY"); program != "" {
			return program, nil
		}
		return harness.Build(context.Background(), "cmd/quadrille", programs)
	})
)

func TestMain(m *testing.M) {
	var err error
	if programs, err = os.MkdirTemp("", "quadrille-crash-"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(programs)
	m.Run()
}

func example(name string) string { return filepath.Join(testenv.Root(), "docs/examples/feed", name) }

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		check(t, err)
		return value
	}
}

// setting returns the number in a variable, or else the default.
func setting(name string, fallback int) int {
	if number, err := strconv.Atoi(os.Getenv(name)); err == nil {
		return number
	}
	return fallback
}

// output runs a program to its end.
func output(t *testing.T, program string, arguments ...string) []byte {
	t.Helper()
	text, err := exec.CommandContext(t.Context(), program, arguments...).Output()
	if failure, ok := errors.AsType[*exec.ExitError](err); ok {
		t.Fatalf("%s: %v\n%s", filepath.Base(program), err, failure.Stderr)
	}
	check(t, err)
	return text
}

func dump(t *testing.T, source string) []byte {
	return output(t, must(binary())(t), "dump", "-m", mapping, "-s", source)
}

// process is a program that runs beside the test.
type process struct {
	t       *testing.T
	command *exec.Cmd
	exited  chan struct{}

	mutex  sync.Mutex
	stderr bytes.Buffer
}

func start(t *testing.T, program string, arguments ...string) *process {
	p := &process{t: t, command: exec.Command(program, arguments...), exited: make(chan struct{})}
	p.command.Stderr = p
	check(t, p.command.Start())
	go func() {
		_ = p.command.Wait()
		close(p.exited)
	}()
	t.Cleanup(func() { p.end(syscall.SIGKILL) })
	return p
}

func (p *process) Write(text []byte) (int, error) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	return p.stderr.Write(text)
}

func (p *process) log() string {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	return p.stderr.String()
}

// await waits for a condition, and fails if the process exits before.
func (p *process) await(what string, condition func() bool) {
	p.t.Helper()
	for deadline := time.After(3 * time.Minute); !condition(); {
		select {
		case <-p.exited:
			p.t.Fatalf("the process exited before %s:\n%s", what, p.log())
		case <-deadline:
			p.t.Fatalf("waited in vain for %s:\n%s", what, p.log())
		case <-time.After(2 * time.Millisecond):
		}
	}
}

func (p *process) awaitLog(text string) {
	p.t.Helper()
	p.await("the message "+text, func() bool { return strings.Contains(p.log(), text) })
}

// end sends a signal, unless it is 0, and returns the exit code, which is -1 for a process that the signal killed.
func (p *process) end(signal syscall.Signal) int {
	_ = p.command.Process.Signal(signal)
	select {
	case <-p.exited:
	case <-time.After(3 * time.Minute):
		_ = p.command.Process.Signal(syscall.SIGQUIT)
		<-p.exited
	}
	return p.command.ProcessState.ExitCode()
}

func (p *process) expectEnd(signal syscall.Signal, want int) {
	p.t.Helper()
	if code := p.end(signal); code != want {
		p.t.Fatalf("exit code %d, want %d:\n%s", code, want, p.log())
	}
}
