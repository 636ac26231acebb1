package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/quadrille-rdf/quadrille/jobs"
)

func init() { commands = append(commands, (*app).initCommand) }

func (a *app) initCommand() *cobra.Command {
	var path string
	var force bool
	command := &cobra.Command{
		Use:   "init -s SOURCE [-o MAPPING] [--force]",
		Short: "Write a first mapping of a database or a folder",
		Long: `Init samples a source and writes a commented mapping to edit: a class for each collection or table, subjects from keys,
nested documents as resources, datatypes, and links. With no -m, dump, query, explain and serve use this same mapping.`,
		Example: `  quadrille init -s mongodb://localhost/shop -o mapping.ttl
  quadrille init -s exports/ --base https://data.example.com/ | less`,
		Args: noArguments,
		RunE: func(command *cobra.Command, _ []string) error { return a.writeMapping(command.Context(), path, force) },
	}
	flags := command.Flags()
	flags.SortFlags = false
	flags.VarP(sourceFlag{&a.config}, "source", "s", "`SOURCE`: a mongodb://, postgres:// or mysql:// URI, sqlite:FILE, or a folder or file of exports")
	flags.StringVarP(&path, "output", "o", "-", "write the `MAPPING` to this file, or - for stdout")
	flags.BoolVar(&force, "force", false, "overwrite the file if it exists")
	flags.StringVar(&a.config.Base, "base", "", "`IRI` that starts those of the mapping (default http://example.org/)")
	a.addRunFlags(command)
	return command
}

func (a *app) writeMapping(ctx context.Context, path string, force bool) error {
	if _, err := os.Lstat(path); err == nil && path != "-" && !force {
		return usagef("%s exists; give --force to overwrite it", path)
	}
	ctx, cancel := a.withTimeout(ctx)
	defer cancel()
	a.config.OnWarning = func(warning jobs.Warning) { a.console.warn(warning.Message) }
	text, err := jobs.Init(ctx, a.config)
	if err != nil {
		return err
	}
	if path == "-" {
		_, err = os.Stdout.WriteString(text)
		return err
	}
	mode := os.O_EXCL // The file may have appeared in the meantime.
	if force {
		mode = os.O_TRUNC
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|mode, 0o644)
	if err == nil {
		_, err = file.WriteString(text)
		err = errors.Join(err, file.Close())
	}
	if err != nil {
		return fmt.Errorf("writing the mapping: %w", err)
	}
	a.console.print("wrote " + path)
	return nil
}
