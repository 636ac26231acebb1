package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/quadrille-rdf/quadrille/jobs"
)

func init() { commands = append(commands, (*app).dumpCommand) }

func (a *app) dumpCommand() *cobra.Command {
	var flags outputFlags
	command := &cobra.Command{
		Use:   "dump [-m MAPPING] -s SOURCE [-o OUT]... [-f FORMAT]",
		Short: "Write the whole graph, each quad once",
		Example: `  quadrille dump -m mapping.ttl -s mongodb://localhost/shop -o shop.nq.gz -o shop.parquet
  quadrille dump -m mapping.ttl -s exports/ -f ttl | less`,
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			outputs, err := a.outputs(flags)
			if err != nil {
				return err
			}
			return a.withGraph(command.Context(), func(ctx context.Context, graph *jobs.Graph) error {
				summary, err := graph.DumpTo(ctx, jobs.DumpOptions{}, outputs...)
				if err == nil {
					a.console.summarize("", summary)
				}
				return err
			})
		},
	}
	a.addJobFlags(command)
	flags.add(command, "nq (default), nt, ttl, trig, jsonld, rdfxml, parquet or arrow")
	return command
}
