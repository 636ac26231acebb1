package manual

import (
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"
)

// step is a command of a block marked "console", with the output that stands below it. A command starts with "$ ",
// and goes on while a quote is open or a line ends in \ or |.
type step struct{ command, output string }

var (
	consoleBlock = regexp.MustCompile("(?ms)^```console\n(.*?)^```")
	elapsed      = regexp.MustCompile(` in [0-9.]+m?s\b`)
)

func steps(page string) (found []step) {
	for _, block := range consoleBlock.FindAllStringSubmatch(page, -1) {
		for _, text := range strings.Split("\n"+block[1], "\n$ ")[1:] {
			var s step
			for line := range strings.Lines(strings.TrimSuffix(text, "\n") + "\n") {
				if isComplete(s.command) {
					s.output += line
				} else {
					s.command += line
				}
			}
			found = append(found, s)
		}
	}
	return found
}

func isComplete(command string) bool {
	return command != "" && strings.Count(command, "'")%2 == 0 && !strings.HasSuffix(command, "\\\n") && !strings.HasSuffix(command, "|\n")
}

// shows tells whether the page shows this output, but for times. A line of "..." stands for any lines.
func (s step) shows(output string) bool {
	pattern := regexp.QuoteMeta(elapsed.ReplaceAllString(s.output, ""))
	pattern = strings.ReplaceAll(pattern, `\.\.\.`+"\n", `(?:.*\n)*`)
	return regexp.MustCompile(`\A` + pattern + `\z`).MatchString(elapsed.ReplaceAllString(strings.ReplaceAll(output, "\r\n", "\n"), ""))
}

// shell follows a page as its reader would.
type shell struct {
	folder    string
	variables []string
	// ready is the URL that answers once a command that ends in & has started.
	ready string
}

func (sh *shell) follow(t *testing.T, page string) {
	all := steps(page)
	if len(all) == 0 {
		t.Fatal("the page shows no commands")
	}
	for _, s := range all {
		if variable, ok := strings.CutPrefix(s.command, "export "); ok {
			sh.variables = append(sh.variables, strings.TrimSpace(variable))
		} else if server, ok := strings.CutSuffix(s.command, " &\n"); ok {
			sh.start(t, server)
		} else if output := sh.run(t, s.command); !s.shows(output) {
			t.Errorf("$ %sprints\n%s\nbut the page shows\n%s", s.command, output, s.output)
		}
	}
}

func (sh *shell) command(text string) *exec.Cmd {
	command := exec.Command("sh", "-c", text)
	command.Dir = sh.folder
	command.Env = append(command.Environ(), sh.variables...)
	return command
}

func (sh *shell) run(t *testing.T, text string) string {
	output, err := sh.command(text).CombinedOutput()
	if err != nil {
		t.Fatalf("$ %s%v\n%s", text, err, output)
	}
	return string(output)
}

func (sh *shell) start(t *testing.T, text string) {
	server := sh.command("exec " + text)
	server.Stderr = os.Stderr
	must(t, server.Start())
	t.Cleanup(func() {
		must(t, server.Process.Signal(syscall.SIGTERM))
		must(t, server.Wait())
	})
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		if response, err := http.Get(sh.ready); err == nil {
			response.Body.Close()
			if response.StatusCode == http.StatusOK {
				return
			}
		}
	}
	t.Fatalf("$ %s\ndoes not answer at %s", text, sh.ready)
}

func TestOtherOutputIsNoticed(t *testing.T) {
	s := steps("```console\n$ echo 'a\nb' |\n  cat\nfirst\n...\n2 rows in 3ms\n```\n")[0]
	for output, want := range map[string]bool{
		"first\nx\ny\n2 rows in 1.5s\n": true, "first\n3 rows in 3ms\n": false, "x\nfirst\n2 rows in 3ms\n": false, "": false,
	} {
		if s.shows(output) != want {
			t.Errorf("%q against %q: want %t", output, s.output, want)
		}
	}
}
