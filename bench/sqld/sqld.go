// Package sqld runs real PostgreSQL, MariaDB and MySQL servers on loopback, and makes SQLite files, for tests and benchmarks.
//
// It is not a supported API; use package jobs.
package sqld

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"syscall"
	"time"

	_ "github.com/go-sql-driver/mysql" // The drivers register themselves.
	_ "github.com/jackc/pgx/v5/stdlib"
	_ "modernc.org/sqlite"
)

// System is a database system.
type System string

// The systems.
const (
	PostgreSQL System = "PostgreSQL"
	MariaDB    System = "MariaDB"
	MySQL      System = "MySQL"
	SQLite     System = "SQLite"
)

const mysqlVariable = "QUADRILLE_TEST_MYSQLD"

// Systems lists those to test. MySQL, which Debian lacks, is among them if QUADRILLE_TEST_MYSQLD names its server.
func Systems() []System {
	if os.Getenv(mysqlVariable) != "" {
		return []System{PostgreSQL, MariaDB, MySQL, SQLite}
	}
	return []System{PostgreSQL, MariaDB, SQLite}
}

// SpeaksMySQL is true of MySQL and MariaDB.
func (s System) SpeaksMySQL() bool { return s == MySQL || s == MariaDB }

// Pick returns the text for the system. MySQL gets that of MariaDB.
func (s System) Pick(postgres, mariadb, sqlite string) string {
	return map[System]string{PostgreSQL: postgres, MariaDB: mariadb, MySQL: mariadb, SQLite: sqlite}[s]
}

// ErrMissing is wrapped by the error for a server that is not installed.
var ErrMissing = errors.New("is not installed")

// find returns the program that a variable names, else the last that a pattern matches, else the one on PATH.
func find(name, variable, pattern string) (string, error) {
	if path := os.Getenv(variable); path != "" {
		return exec.LookPath(path)
	}
	if matches, _ := filepath.Glob(pattern); len(matches) > 0 {
		return matches[len(matches)-1], nil
	}
	if path, err := exec.LookPath(name); err == nil {
		return filepath.EvalSymlinks(path)
	}
	return "", fmt.Errorf("%s %w: run `make tools` as root on Debian, or set %s", name, ErrMissing, variable)
}

// Server holds databases in a temporary folder. Its methods must not be called concurrently.
type Server struct {
	System
	dir, port string
	process   *os.Process
	exited    chan struct{}
	databases []*Database
}

// Start returns a server once it accepts connections. The context bounds only the start.
func Start(ctx context.Context, system System) (_ *Server, err error) {
	s := &Server{System: system}
	if s.dir, err = os.MkdirTemp("", "quadrille-sqld-"); err != nil || system == SQLite {
		return s, err
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err == nil {
		s.port = strconv.Itoa(listener.Addr().(*net.TCPAddr).Port)
		_ = listener.Close()
		err = s.start(ctx)
	}
	if err != nil {
		log, _ := os.ReadFile(filepath.Join(s.dir, "log"))
		s.Stop()
		return nil, fmt.Errorf("start %s: %w\n%s", system, err, log)
	}
	return s, nil
}

func (s *Server) start(ctx context.Context) error {
	log, err := os.Create(filepath.Join(s.dir, "log"))
	if err != nil {
		return err
	}
	defer log.Close()
	steps, err := s.commands()
	for i := 0; err == nil && i < len(steps); i++ {
		command := exec.Command(steps[i][0], steps[i][1:]...)
		command.Dir, command.Stdout, command.Stderr = s.dir, log, log
		if err = confine(command); err == nil && i < len(steps)-1 {
			err = command.Run()
		} else if err == nil {
			err = s.launch(command)
		}
	}
	if err != nil {
		return err
	}
	return s.await(ctx)
}

// commands returns those that prepare the folder, and last the server's own. Nothing is made durable.
func (s *Server) commands() ([][]string, error) {
	data := filepath.Join(s.dir, "data")
	switch s.System {
	case MariaDB:
		program, err := find("mariadbd", "QUADRILLE_TEST_MARIADBD", "/usr/sbin/mariadbd")
		return [][]string{s.mysqlCommand(program, s.dir, "--skip-grant-tables", "--innodb-log-file-size=16M", "--debug-no-sync")}, err
	case MySQL:
		program, err := find("mysqld", mysqlVariable, "/usr/sbin/mysqld")
		return [][]string{
			s.mysqlCommand(program, data, "--initialize-insecure"), s.mysqlCommand(program, data, "--skip-log-bin", "--mysqlx=OFF"),
		}, err
	}
	program, err := find("postgres", "QUADRILLE_TEST_POSTGRES", "/usr/lib/postgresql/*/bin/postgres")
	return [][]string{
		{filepath.Join(filepath.Dir(program), "initdb"), "-D", data, "-U", "postgres", "-A", "trust", "-E", "UTF8", "--locale=C", "--no-sync"},
		{
			program, "-D", data, "-p", s.port, "-h", "127.0.0.1", "-k", "", "-F", "-c", "synchronous_commit=off",
			"-c", "full_page_writes=off", "-c", "shared_buffers=512MB", "-c", "TimeZone=Asia/Kolkata",
		},
	}, err
}

func (s *Server) mysqlCommand(program, data string, options ...string) []string {
	return append([]string{
		program, "--no-defaults", "--datadir=" + data, "--tmpdir=" + s.dir, "--socket=" + filepath.Join(s.dir, "socket"),
		"--bind-address=127.0.0.1", "--port=" + s.port, "--character-set-server=utf8mb4", "--default-time-zone=+05:30",
		"--innodb-flush-log-at-trx-commit=0", "--innodb-flush-method=nosync", "--innodb-file-per-table=0", "--innodb-stats-persistent=0",
	}, options...)
}

// launch keeps a thread for the server, whose death signal is tied to the thread that started it.
func (s *Server) launch(command *exec.Cmd) error {
	started := make(chan error)
	s.exited = make(chan struct{})
	go func() {
		runtime.LockOSThread()
		defer close(s.exited)
		err := command.Start()
		if started <- err; err == nil {
			_ = command.Wait()
		}
	}()
	err := <-started
	s.process = command.Process
	return err
}

func (s *Server) await(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, 2*time.Minute)
	defer cancel()
	for s.administer(ctx, "SELECT 1") != nil {
		select {
		case <-s.exited:
			return errors.New("it has exited")
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(20 * time.Millisecond):
		}
	}
	return nil
}

func (s *Server) administer(ctx context.Context, statement string) error {
	db, err := s.connect(s.Pick("postgres", "", ""))
	if err != nil {
		return err
	}
	defer db.Close()
	_, err = db.ExecContext(ctx, statement)
	return err
}

// Database is a database, and a connection that may write to it in standard SQL, several statements at once.
type Database struct {
	*sql.DB
	System
	// URL is the database as a source.
	URL string
}

func (s *Server) connect(name string) (*Database, error) {
	address, path := "127.0.0.1:"+s.port, filepath.Join(s.dir, name+".db")
	url := s.Pick("postgres://postgres@"+address+"/"+name+"?sslmode=disable", "mysql://root@"+address+"/"+name, "sqlite:"+path)
	db, err := sql.Open(s.Pick("pgx", "mysql", "sqlite"), s.Pick(
		url+"&TimeZone=UTC",
		"root@tcp("+address+")/"+name+"?multiStatements=true&sql_mode='ANSI_QUOTES,NO_BACKSLASH_ESCAPES'&time_zone='%2B00:00'",
		path+"?_pragma=synchronous(0)&_pragma=busy_timeout(10000)"))
	return &Database{DB: db, System: s.System, URL: url}, err
}

// Create returns a new, empty database.
func (s *Server) Create(ctx context.Context) (*Database, error) {
	name := fmt.Sprint("test", len(s.databases)+1)
	if s.System != SQLite {
		if err := s.administer(ctx, "CREATE DATABASE "+name); err != nil {
			return nil, err
		}
	}
	db, err := s.connect(name)
	if err != nil {
		return nil, err
	}
	s.databases = append(s.databases, db)
	return db, db.PingContext(ctx)
}

// Stop ends the server, and removes its folder.
func (s *Server) Stop() {
	for _, db := range s.databases {
		_ = db.Close()
	}
	if s.process != nil {
		// PostgreSQL has to end its other processes, and free their shared memory.
		if s.System != PostgreSQL || s.process.Signal(syscall.SIGQUIT) != nil {
			_ = s.process.Kill()
		}
		<-s.exited
	}
	_ = os.RemoveAll(s.dir)
}
