package main

import (
	"errors"
	"os"

	"github.com/spf13/cobra"

	"github.com/quadrille-rdf/quadrille/jobs"
)

func init() { commands = append(commands, (*app).checkCommand) }

func (a *app) checkCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "check -m MAPPING [-s SOURCE]",
		Short: "Find the faults in a mapping, and where the data disagrees with it",
		Long: `Check lists every fault in a mapping, with its file and line. With a source, it also finds missing collections,
filters and paths that match nothing, an xrr:uniqueRef that is not unique, data errors, and the indexes that would help.

It exits with 2 if the mapping has errors, with 1 if the data contradicts it, and with 0 if there are only warnings.`,
		Example: `  quadrille check -m mapping.ttl
  quadrille check -m mapping.ttl -s mongodb://localhost/shop`,
		Args: noArguments,
		RunE: func(command *cobra.Command, _ []string) error {
			ctx, cancel := a.withTimeout(command.Context())
			defer cancel()
			findings, err := jobs.Check(ctx, a.config)
			if err != nil {
				return err
			}
			return a.showFindings(findings)
		},
	}
	a.addGraphFlags(command)
	return command
}

// mappingErrors has the exit code of an invalid mapping.
type mappingErrors struct{ error }

func (mappingErrors) Is(target error) bool { return target == jobs.ErrInvalid }

// showFindings returns the summary as an error if a finding is one.
func (a *app) showFindings(findings []jobs.Finding) error {
	out, counts := newConsole(os.Stdout), map[jobs.Severity]int64{}
	for _, finding := range findings {
		out.print(finding.String())
		counts[finding.Severity]++
	}
	warnings := count(counts[jobs.SeverityWarning], "warning")
	if n := counts[jobs.SeverityMapping]; n > 0 {
		return mappingErrors{errors.New("the mapping has " + count(n, "error") + " and " + warnings)}
	}
	if n := counts[jobs.SeverityData]; n > 0 {
		return errors.New("the data contradicts the mapping: " + count(n, "error") + " and " + warnings)
	}
	a.console.print("no errors, " + warnings)
	return nil
}
