//go:build unix

package crash

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/bench/mongod"
	"github.com/quadrille-rdf/quadrille/bench/replay"
	"github.com/quadrille-rdf/quadrille/bench/testenv"
)

// smallDisk returns a folder on a file system of its own, and a function that makes that large.
func smallDisk(t *testing.T, size string) (folder string, grow func()) {
	folder = t.TempDir()
	if message, err := exec.Command("mount", "-t", "tmpfs", "-o", "size="+size, "tmpfs", folder).CombinedOutput(); err != nil {
		t.Skipf("a small file system cannot be mounted, so only the limit on a file's size is tested: %s", message)
	}
	t.Cleanup(func() { check(t, exec.Command("umount", folder).Run()) })
	return folder, func() { output(t, "mount", "-o", "remount,size=256m", folder) }
}

func TestFullDisk(t *testing.T) {
	t.Parallel()
	uri := testenv.OwnMongo(t, mongod.Options{}).URI("shop")
	newWriter(t, uri, 1).fill(t, 4000)
	want := dump(t, uri)
	for _, c := range []struct{ full, size string }{
		{"state", "8k"}, {"state", "1m"}, {"text", "500k"}, {"deltas", "16k"}, {"any file", ""},
	} {
		t.Run(c.full+" "+c.size, func(t *testing.T) {
			folders := map[string]string{"state": t.TempDir(), "text": t.TempDir(), "deltas": t.TempDir()}
			limit, message, grow := "ulimit -f 1000; ", "file too large", func() {}
			if c.size != "" {
				folders[c.full], grow = smallDisk(t, c.size)
				limit, message = "", "no space left on device"
			}
			text := filepath.Join(folders["text"], "out.rdfp")
			feed := func(limit string, more ...string) *process {
				return start(t, "sh", append([]string{
					"-c", limit + `exec "$@"`, "sh", must(binary())(t), "feed", "-m", mapping, "-s", uri, "--state", folders["state"],
					"-o", text, "-o", folders["deltas"] + "/", "--roll-interval", "100ms",
				}, more...)...)
			}
			stopped := feed(limit)
			if stopped.expectEnd(0, 1); !strings.Contains(stopped.log(), message) || strings.Contains(stopped.log(), "goroutine") {
				t.Errorf("the log is:\n%s", stopped.log())
			}
			grow()
			feed("", "--once").expectEnd(0, 0)
			check(t, must(replay.File(text))(t).Equals(want))
			check(t, must(replay.Parquet(folders["deltas"]))(t).Equals(want))
		})
	}
}

func TestTheReadRoleIsEnough(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	key, text := filepath.Join(dir, "key"), filepath.Join(dir, "out.rdfp")
	check(t, os.WriteFile(key, []byte("akeyforthistest"), 0o600))
	database := testenv.OwnMongo(t, mongod.Options{Args: []string{"--auth", "--keyFile", key}})
	as := func(user string) string {
		return strings.Replace(database.URI("shop"), "//", "//"+user+":secret@", 1) + "?authSource=admin"
	}
	create := func(user string, role any) bson.D {
		return bson.D{{Key: "createUser", Value: user}, {Key: "pwd", Value: "secret"}, {Key: "roles", Value: bson.A{role}}}
	}
	check(t, database.Command(t.Context(), create("owner", "root"), new(bson.M)))
	writes := newWriter(t, as("owner"), 1)
	check(t, writes.db.Client().Database("admin").RunCommand(t.Context(), create("reader", bson.M{"role": "read", "db": "shop"})).Err())
	writes.fill(t, busyPeople)
	arguments := []string{"feed", "-m", mapping, "-s", as("reader"), "--state", filepath.Join(dir, "state"), "-o", text}
	feed := start(t, must(binary())(t), arguments...)
	feed.awaitLog("following")
	for range 20 {
		check(t, writes.transact(t.Context()))
	}
	check(t, writes.replaceTeams(t.Context()))
	want := dump(t, as("reader"))
	feed.await("the dump's graph", func() bool {
		graph, err := replay.File(text)
		return err == nil && graph.Equals(want) == nil
	})
	second := start(t, must(binary())(t), arguments...)
	if second.expectEnd(0, 1); !strings.Contains(second.log(), "in use by another feed") {
		t.Errorf("a second feed says: %s", second.log())
	}
	feed.expectEnd(syscall.SIGTERM, 0)
}
