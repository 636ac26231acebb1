// Command generate writes a workload into a folder, or loads its data into MongoDB.
//
//	go run ./bench/cmd/generate -out data taxref
//	go run ./bench/cmd/generate -scale 10 -format csv -out data gtfs
//	go run ./bench/cmd/generate -load mongodb://127.0.0.1/bench taxref
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"

	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"
	"go.mongodb.org/mongo-driver/v2/x/mongo/driver/connstring"

	"github.com/quadrille-rdf/quadrille/bench/dataset"
)

type settings struct {
	scale             float64
	seed              uint64
	format, out, load string
}

func main() {
	var s settings
	flag.Float64Var(&s.scale, "scale", 1, "size of the data")
	flag.Uint64Var(&s.seed, "seed", 1, "seed of the data")
	flag.StringVar(&s.format, "format", string(dataset.Lines), "format of the data files: jsonl, and for gtfs also csv or json")
	flag.StringVar(&s.out, "out", "", "`folder` for the data, the mapping and the queries")
	flag.StringVar(&s.load, "load", "", "`URI` of a MongoDB database to load the data into")
	flag.Usage = func() {
		fmt.Fprintln(os.Stderr, "usage: generate [flags] taxref|gtfs, with -out, -load or both")
		flag.PrintDefaults()
	}
	flag.Parse()
	generate := workloads[flag.Arg(0)]
	if flag.NArg() != 1 || generate == nil || s.out == "" && s.load == "" {
		flag.Usage()
		os.Exit(2)
	}
	if err := run(s, generate); err != nil {
		fmt.Fprintln(os.Stderr, "generate:", err)
		os.Exit(1)
	}
}

func run(s settings, generate func(settings) (workload, error)) error {
	w, err := generate(s)
	if err == nil && s.out != "" {
		err = w.write(s.out, dataset.Format(s.format))
	}
	if err == nil && s.load != "" {
		err = w.load(context.Background(), s.load)
	}
	if err == nil {
		fmt.Printf("the mapping gives %d triples\n", w.triples)
	}
	return err
}

func (w workload) write(dir string, format dataset.Format) error {
	if err := dataset.Write(dir, format, w.collections...); err != nil {
		return err
	}
	for name, text := range w.files {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			return err
		}
		if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
			return err
		}
	}
	return nil
}

func (w workload) load(ctx context.Context, uri string) error {
	parsed, err := connstring.ParseAndValidate(uri)
	if err != nil {
		return err
	}
	if parsed.Database == "" {
		return errors.New("the URI of -load names no database")
	}
	client, err := mongo.Connect(options.Client().ApplyURI(uri))
	if err != nil {
		return err
	}
	return errors.Join(dataset.Load(ctx, client.Database(parsed.Database), w.collections...), client.Disconnect(ctx))
}
