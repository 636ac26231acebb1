// Package mongod runs a real MongoDB server on loopback, for tests and benchmarks.
//
// It is not a supported API; use package jobs.
package mongod

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"time"
)

// Options configures a server. The zero value gives a single-member replica set in a temporary folder.
type Options struct {
	// Standalone starts a server that is no replica set, and so has no change streams.
	Standalone bool
	// SetName names the replica set, if "rs0" will not do.
	SetName string
	// Dir is the data folder, which Stop then leaves in place.
	Dir string
	// Port is chosen by the system if it is 0.
	Port int
	// CacheGB bounds the storage engine's cache, and is 1 at the least: with less, a write near 16 MB may be refused as
	// too large while other tests write too.
	CacheGB float64
	// Args are added to the command line.
	Args []string
}

// Server is a mongod process. Its methods must not be called concurrently, except for URI.
type Server struct {
	program   string
	options   Options
	temporary bool
	process   *os.Process
	exited    chan struct{}
	// configServer is set if the process is a mongos.
	configServer string
}

// startDir is read early, since tests change the working directory.
var startDir, _ = os.Getwd()

// Find returns the mongod that QUADRILLE_TEST_MONGOD names, else the one on PATH, else .cache/bin/mongod in
// the working directory or above it.
func Find() (string, error) {
	if path := os.Getenv("QUADRILLE_TEST_MONGOD"); path != "" {
		found, err := exec.LookPath(path)
		if err != nil {
			return "", fmt.Errorf("QUADRILLE_TEST_MONGOD: %w", err)
		}
		return found, nil
	}
	if path, err := exec.LookPath("mongod"); err == nil {
		return path, nil
	}
	for dir := startDir; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if path, err := exec.LookPath(filepath.Join(dir, ".cache", "bin", "mongod")); err == nil {
			return path, nil
		}
	}
	return "", errors.New("mongod is not installed: run `make tools`, or set QUADRILLE_TEST_MONGOD")
}

// Start runs a server, and returns once it accepts writes. The context bounds only the start.
func Start(ctx context.Context, options Options) (*Server, error) {
	program, err := Find()
	if err != nil {
		return nil, err
	}
	server, err := newServer(program, options)
	if err != nil {
		return nil, err
	}
	if err := server.Restart(ctx); err != nil {
		server.Stop()
		return nil, err
	}
	return server, nil
}

// newServer gives a server its port and its folder, and starts nothing.
func newServer(program string, options Options) (_ *Server, err error) {
	server := &Server{program: program, options: options, temporary: options.Dir == ""}
	if options.Port == 0 {
		if server.options.Port, err = freePort(); err != nil {
			return nil, err
		}
	}
	if server.temporary {
		server.options.Dir, err = os.MkdirTemp("", "quadrille-mongod-")
	} else {
		err = os.MkdirAll(options.Dir, 0o755)
	}
	if err != nil {
		return nil, fmt.Errorf("make mongod's folder: %w", err)
	}
	return server, nil
}

func freePort() (int, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return 0, fmt.Errorf("find a port for mongod: %w", err)
	}
	defer listener.Close()
	return listener.Addr().(*net.TCPAddr).Port, nil
}

// Dir returns the data folder.
func (s *Server) Dir() string { return s.options.Dir }

func (s *Server) address() string { return "127.0.0.1:" + strconv.Itoa(s.options.Port) }

// URI returns the connection string of a database. It has no options, so that a caller can append some.
func (s *Server) URI(database string) string { return "mongodb://" + s.address() + "/" + database }

// Restart shuts the server down if it runs, and starts it on the same port and folder.
func (s *Server) Restart(ctx context.Context) error {
	s.Shutdown()
	if err := s.launch(); err != nil {
		return fmt.Errorf("start mongod: %w", err)
	}
	if err := s.awaitPrimary(ctx); err != nil {
		s.Kill()
		return fmt.Errorf("start mongod: %w%s", err, s.loggedErrors())
	}
	return nil
}

func (s *Server) setName() string { return cmp.Or(s.options.SetName, replicaSet) }

func (s *Server) arguments() []string {
	if s.configServer != "" {
		return s.routerArguments()
	}
	arguments := []string{
		"--dbpath", s.options.Dir, "--bind_ip", "127.0.0.1", "--port", strconv.Itoa(s.options.Port), "--quiet",
		"--wiredTigerCacheSizeGB", strconv.FormatFloat(max(s.options.CacheGB, 1), 'f', -1, 64),
		"--setParameter", "diagnosticDataCollectionEnabled=false",
		"--setParameter", "enableTestCommands=1",
	}
	if runtime.GOOS != "windows" {
		arguments = append(arguments, "--nounixsocket")
	}
	if !s.options.Standalone {
		arguments = append(arguments, "--replSet", s.setName(), "--oplogSize", "512",
			"--setParameter", "shutdownTimeoutMillisForSignaledShutdown=0")
	}
	return append(arguments, s.options.Args...)
}

func (s *Server) launch() error {
	log, err := os.Create(s.logPath())
	if err != nil {
		return err
	}
	defer log.Close()
	command := exec.Command(s.program, s.arguments()...)
	command.Stdout, command.Stderr, command.SysProcAttr = log, log, dieWithParent()
	started, exited := make(chan error), make(chan struct{})
	go func() {
		// The kernel takes the thread that started a process for its parent, so that thread must stay.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		defer close(exited)
		err := command.Start()
		started <- err
		if err == nil {
			_ = command.Wait()
		}
	}()
	if err := <-started; err != nil {
		return err
	}
	s.process, s.exited = command.Process, exited
	return nil
}

// Shutdown ends the process in good order, and keeps its folder for Restart.
func (s *Server) Shutdown() {
	if s.process != nil && s.process.Signal(os.Interrupt) == nil {
		select {
		case <-s.exited:
		case <-time.After(30 * time.Second):
		}
	}
	s.Kill()
}

// Kill ends the process as a crash would, and keeps its folder for Restart.
func (s *Server) Kill() {
	if s.process != nil {
		_ = s.process.Kill()
		<-s.exited
		s.process = nil
	}
}

// Stop ends the process, and removes its folder unless Options named it.
func (s *Server) Stop() {
	if !s.temporary {
		s.Shutdown()
		return
	}
	s.Kill()
	_ = os.RemoveAll(s.options.Dir)
}
