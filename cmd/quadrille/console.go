package main

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"time"
	"unicode"

	"github.com/dustin/go-humanize"
	"golang.org/x/term"

	"github.com/quadrille-rdf/quadrille/jobs"
)

// console writes progress, warnings, summaries and errors.
type console struct {
	out *os.File
	// terminal is true if progress can be shown, and showing while it is on the last line.
	terminal, showing bool
}

func newConsole(out *os.File) *console {
	return &console{out: out, terminal: isTerminal(out) && os.Getenv("TERM") != "dumb"}
}

func isTerminal(file *os.File) bool { return term.IsTerminal(int(file.Fd())) }

// print makes control characters harmless, since messages quote data.
func (c *console) print(message string) {
	c.clearProgress()
	fmt.Fprintln(c.out, strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			return unicode.ReplacementChar
		}
		return r
	}, message))
}

func (c *console) warn(message string) { c.print("warning: " + message) }

var password = regexp.MustCompile(`(://[^:/@\s]*:)\S*@`)

// placeholder is how a hint shows where a password goes.
const placeholder = "://USER:PASSWORD@"

// fail hides passwords once more, for the URI that was typed in the wrong place and comes back as a flag, a file
// name or a query.
func (c *console) fail(err error) {
	c.print("quadrille: " + password.ReplaceAllStringFunc(err.Error(), func(credentials string) string {
		if credentials == placeholder {
			return credentials
		}
		return password.ReplaceAllString(credentials, "${1}xxxxx@")
	}))
}

func (c *console) showProgress(progress jobs.Progress) {
	line := fmt.Sprintf("%s read, %s written", count(progress.Documents, "document"), humanize.Comma(progress.Rows))
	if progress.Documents < progress.ExpectedDocuments {
		line = fmt.Sprintf("%d%%: %s", 100*progress.Documents/progress.ExpectedDocuments, line)
	}
	fmt.Fprint(c.out, "\r"+line+"\x1b[K")
	c.showing = true
}

func (c *console) clearProgress() {
	if c.showing {
		fmt.Fprint(c.out, "\r\x1b[K")
		c.showing = false
	}
}

func (c *console) summarize(label string, summary jobs.Summary) {
	noun := "row"
	if summary.Quads {
		noun = "quad"
	}
	line := fmt.Sprintf("%s%s from %s in %s", label, count(summary.Rows, noun), count(summary.Documents, "document"),
		summary.Elapsed.Round(time.Millisecond))
	if files := summary.Files; len(files) > 3 {
		line += fmt.Sprintf(", to %s (%s to %s)", count(int64(len(files)), "file"), files[0], files[len(files)-1])
	} else if len(files) > 0 {
		line += ", to " + strings.Join(files, ", ")
	}
	if summary.DataErrors > 0 {
		line += "; " + count(summary.DataErrors, "data error") + " skipped"
	}
	c.print(line)
}

func count(n int64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return humanize.Comma(n) + " " + noun
}
