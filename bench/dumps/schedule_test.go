package dumps

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/quadrille-rdf/quadrille/jobs"
)

func TestScheduleOutlivesAFailedRun(t *testing.T) {
	source, folder := export(t, shop(40)), t.TempDir()
	graph := open(t, jobs.Config{Source: source})
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	var outcomes []error
	var last time.Time
	when := jobs.Schedule{Cron: "* * * * * *", OnRun: func(due time.Time, _ jobs.Summary, err error) {
		switch outcomes, last = append(outcomes, err), due; len(outcomes) {
		case 1:
			must(t, os.Rename(source+"/orders.jsonl", source+"/away"))
		case 2:
			must(t, os.Rename(source+"/away", source+"/orders.jsonl"))
		default:
			stop()
		}
	}}
	must(t, graph.DumpOnSchedule(ctx, when, jobs.DumpOptions{Keep: 1}, jobs.Output{Path: folder + "/%Y%m%d-%H%M%S/shop.nq"}))
	if len(outcomes) != 3 || outcomes[0] != nil || outcomes[1] == nil || outcomes[2] != nil {
		t.Fatalf("the runs ended with %v", outcomes)
	}
	left, _ := filepath.Glob(folder + "/*")
	expectLines(t, "folders", left, []string{filepath.Join(folder, last.UTC().Format("20060102-150405"))})

	var manifest struct {
		Version, Quads int
		Mapping        string `json:"mapping_sha256"`
		Files          []struct{ Name, SHA256 string }
	}
	read := func(path string) []byte {
		content, err := os.ReadFile(path)
		must(t, err)
		return content
	}
	must(t, json.Unmarshal(read(left[0]+"/shop.nq.manifest.json"), &manifest))
	text := read(left[0] + "/" + manifest.Files[0].Name)
	expectLines(t, "dump", sortedLines(string(text)), dump(t, graph, jobs.DumpOptions{}))
	if manifest.Version != 1 || manifest.Quads != len(sortedLines(string(text))) || manifest.Files[0].SHA256 != fmt.Sprintf("%x", sha256.Sum256(text)) ||
		manifest.Mapping != fmt.Sprintf("%x", sha256.Sum256(read(shopMapping))) {
		t.Errorf("the manifest is %+v", manifest)
	}
}

func TestBadSchedulesFailAtOnce(t *testing.T) {
	graph, folder := open(t, jobs.Config{Source: export(t, shop(8))}), t.TempDir()
	for _, c := range []struct {
		cron, path string
		options    jobs.DumpOptions
		want       string
	}{
		{"daily", "a.nq", jobs.DumpOptions{}, `schedule "daily"`},
		{"@yearly", "%y.nq", jobs.DumpOptions{}, `"%y" is not one of`},
		{"@yearly", "%Y.nt", jobs.DumpOptions{}, "named graphs"},
		{"@yearly", "100%%.nq", jobs.DumpOptions{Keep: 2}, "the time in its name"},
		{"@yearly", "%Y.nq", jobs.DumpOptions{Keep: -1}, "negative"},
		{"@yearly", "%Y.nq", jobs.DumpOptions{Snapshot: true}, "only a MongoDB source"},
	} {
		err := graph.DumpOnSchedule(t.Context(), jobs.Schedule{Cron: c.cron}, c.options, jobs.Output{Path: folder + "/" + c.path})
		if expectError(t, err, c.want); !errors.Is(err, jobs.ErrInvalid) {
			t.Errorf("%v is no fault of usage", err)
		}
	}
}
