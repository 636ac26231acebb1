package main

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

func newRoot() *cobra.Command { return (&app{console: newConsole(os.Stderr)}).root() }

func TestEveryCommandsHelpHasAnExample(t *testing.T) {
	for _, command := range newRoot().Commands() {
		var help strings.Builder
		command.SetOut(&help)
		if err := command.Help(); err != nil {
			t.Fatal(err)
		}
		_, examples, _ := strings.Cut(help.String(), "Examples:")
		if !strings.Contains(examples, command.CommandPath()+" ") {
			t.Errorf("%s --help has no example:\n%s", command.CommandPath(), &help)
		}
		expectValidCalls(t, command.CommandPath()+" --help", command.Example)
	}
}

func TestTheReferenceNamesEveryCommandAndFlag(t *testing.T) {
	page := readPage(t, "../../docs/cli.md")
	for _, command := range newRoot().Commands() {
		if command.Hidden {
			continue
		}
		if !strings.Contains(page, command.CommandPath()+" ") {
			t.Errorf("docs/cli.md lacks %s", command.CommandPath())
		}
		command.Flags().VisitAll(func(flag *pflag.Flag) {
			if !flag.Hidden && !regexp.MustCompile(`--`+flag.Name+`[^a-z-]`).MatchString(page) {
				t.Errorf("docs/cli.md lacks --%s of %s", flag.Name, command.Name())
			}
		})
	}
}

func TestTheManualCallsOnlyWhatExists(t *testing.T) {
	for _, pattern := range []string{"../../README.md", "../../docs/*.md", "../../docs/examples/deploy/*"} {
		paths, err := filepath.Glob(pattern)
		if len(paths) == 0 {
			t.Fatalf("nothing matches %s: %v", pattern, err)
		}
		for _, path := range paths {
			expectValidCalls(t, path, readPage(t, path))
		}
	}
}

var (
	call    = regexp.MustCompile(`(?m)(?:^|[ /])quadrille +([a-z]+) +(-[^|\n]*)|args: \[([a-z]+), (.*)\]`)
	quoted  = regexp.MustCompile("'[^']*'|`.*")
	longOpt = regexp.MustCompile(`--([a-z][a-z-]*)`)
)

// expectValidCalls checks the commands and the long flags of the command lines in a text.
func expectValidCalls(t *testing.T, place, text string) {
	commands := newRoot().Commands()
	for _, match := range call.FindAllStringSubmatch(strings.ReplaceAll(text, "\\\n", " "), -1) {
		name, arguments := match[1]+match[3], quoted.ReplaceAllString(match[2]+match[4], "")
		i := slices.IndexFunc(commands, func(command *cobra.Command) bool { return command.Name() == name })
		if i < 0 {
			t.Errorf("%s: there is no command %s", place, name)
			continue
		}
		commands[i].InitDefaultHelpFlag()
		for _, flag := range longOpt.FindAllStringSubmatch(arguments, -1) {
			if commands[i].Flags().Lookup(flag[1]) == nil {
				t.Errorf("%s: %s has no flag %s", place, name, flag[0])
			}
		}
	}
}

func readPage(t *testing.T, path string) string {
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}
