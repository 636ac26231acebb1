package harness

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/parquet-go/parquet-go"
	"github.com/zeebo/xxh3"

	"github.com/quadrille-rdf/quadrille/bench/taxref"
	"github.com/quadrille-rdf/quadrille/translate/parts"
)

func init() { register("parts", prepareParts) }

const benchParts = 8

// prepareParts measures what it costs to cut a dump. Each work runs all its processes, one after another and on one
// thread, so its ratio is the overhead.
func prepareParts(ctx context.Context, l *lab) (suite, error) {
	data, err := taxref.Generate(l.Scale, l.Seed)
	if err != nil {
		return suite{}, err
	}
	mapping, err := l.write("parts.ttl", taxref.Mapping())
	if err != nil {
		return suite{}, err
	}
	source, err := l.load(ctx, "parts", data.Collection())
	if err != nil {
		return suite{}, err
	}
	command := func(arguments ...string) func(context.Context) (Sample, error) {
		return l.command(l.Binary, append(arguments, "-m", mapping, "-s", source)...)
	}
	plan := &Work{Name: "making the plan", Run: command("plan", l.path("other.json"), "--parts", fmt.Sprint(benchParts))}
	if _, err := command("plan", l.path("plan.json"), "--parts", fmt.Sprint(benchParts))(ctx); err != nil {
		return suite{}, err
	}
	triples := data.Triples(taxref.Own)
	inParts := func(name string, count int, baseline *Work, flags ...string) *Work {
		path := func(index int) string { return l.path(fmt.Sprintf("part%d.parquet", index)) }
		runs := make([]func(context.Context) (Sample, error), count)
		for i := range runs {
			runs[i] = command(append([]string{"dump", "--threads", "1", "-o", path(i), "--part", fmt.Sprintf("%d/%d", i, count)}, flags...)...)
		}
		return &Work{Name: name, Run: oneAfterAnother(runs), Baseline: baseline, Check: func(string) error { return coverGraph(path, count, triples) }}
	}
	whole := inParts("one process", 1, nil)
	leaves, err := l.leaves(l.path("plan.json"), "-m", mapping, "-s", source)
	if err != nil {
		return suite{}, err
	}
	works := []*Work{
		whole, plan,
		{Name: fmt.Sprintf("Spark's %d tasks, without Spark", len(leaves)), Run: oneAfterAnother(leaves), Baseline: whole},
		inParts(fmt.Sprintf("%d parts with a plan", benchParts), benchParts, whole, "--plan", l.path("plan.json")),
		inParts(fmt.Sprintf("%d parts without", benchParts), benchParts, whole),
	}
	return suite{fmt.Sprintf("A Parquet dump in parts: %d documents, %d triples", data.Documents(), triples), works}, nil
}

// leaves returns the runs that executors would make for a plan, with their Arrow streams discarded.
func (l *lab) leaves(plan string, flags ...string) (runs []func(context.Context) (Sample, error), _ error) {
	var file struct{ Stages parts.Stages }
	text, err := os.ReadFile(plan)
	if err := errors.Join(err, json.Unmarshal(text, &file)); err != nil {
		return nil, err
	}
	for open := []*parts.Stage{file.Stages.Root}; len(open) > 0; open = append(open[1:], open[0].Inputs...) {
		for i := range open[0].Parts {
			runs = append(runs, l.command("sh", append([]string{"-c", `exec "$0" "$@" >/dev/null`, l.Binary, "leaf", "--threads", "1",
				"--plan", plan, "--leaf", fmt.Sprint(open[0].Leaf), "--part", fmt.Sprintf("%d/%d", i, open[0].Parts)}, flags...)...))
		}
	}
	return runs, nil
}

func oneAfterAnother(runs []func(context.Context) (Sample, error)) func(context.Context) (Sample, error) {
	return func(ctx context.Context) (total Sample, _ error) {
		for _, run := range runs {
			sample, err := run(ctx)
			if err != nil {
				return total, err
			}
			total.Wall, total.CPU, total.PeakBytes = total.Wall+sample.Wall, total.CPU+sample.CPU, max(total.PeakBytes, sample.PeakBytes)
		}
		return total, nil
	}
}

// coverGraph counts the distinct rows of the parts, which may overlap.
func coverGraph(path func(index int) string, count, triples int) error {
	distinct := map[xxh3.Uint128]struct{}{}
	for i := range count {
		if err := hashRows(path(i), distinct); err != nil {
			return err
		}
	}
	return expect("triples", len(distinct), triples, nil)
}

func hashRows(path string, hashes map[xxh3.Uint128]struct{}) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	reader := parquet.NewReader(file)
	defer reader.Close()
	var text []byte
	for rows := make([]parquet.Row, 1024); err == nil; {
		var read int
		read, err = reader.ReadRows(rows)
		for _, row := range rows[:read] {
			text = text[:0]
			for _, value := range row {
				text = append(value.AppendBytes(text), 0)
			}
			hashes[xxh3.Hash128(text)] = struct{}{}
		}
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}
