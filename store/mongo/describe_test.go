package mongo

import (
	"fmt"
	"net"
	"strings"
	"testing"

	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"github.com/quadrille-rdf/quadrille/bench/mongod"
	"github.com/quadrille-rdf/quadrille/bench/testenv"
	"github.com/quadrille-rdf/quadrille/pipeline"
)

func TestKeys(t *testing.T) {
	f := newFixture(t)
	const unique = `{name: "u", key: {a: 1}, unique: true`
	for i, c := range []struct{ options, indexes, documents, want string }{
		{``, ``, `{_id: 1}, {_id: 2.5}`, `[{[_id] true}]`},
		{``, ``, `{_id: "a"}, {_id: "b"}`, `[{[_id] false}]`},
		{``, ``, `{_id: 7}, {_id: "7"}`, `[]`},
		{``, ``, `{_id: BinData(0, "AA==")}, {_id: BinData(128, "AA==")}`, `[]`},
		{`clusteredIndex: {key: {_id: 1}, unique: true}`, ``, `{_id: 2}, {_id: 1}`, `[{[_id] true}]`},
		{`clusteredIndex: {key: {_id: 1}, unique: true}`, ``, `{_id: "7"}, {_id: 7}`, `[]`},
		{``, unique + `}`, `{a: 1}, {a: 2}`, `[{[_id] true} {[a] true}]`},
		{``, unique + `}`, `{a: 1}, {b: 2}`, `[{[_id] true} {[a] false}]`},
		{``, unique + `}`, `{a: null}, {a: 1}, {a: "1"}`, `[{[_id] true}]`},
		{``, unique + `}`, `{a: [1, 2]}, {a: 3}`, `[{[_id] true}]`},
		{``, unique + `, sparse: true}`, `{a: 1}, {a: null}, {b: 1}, {b: 2}`, `[{[_id] true} {[a] false}]`},
		{``, unique + `, partialFilterExpression: {b: 1}}`, `{a: 1, b: 1}, {a: 1}`, `[{[_id] true}]`},
		{``, unique + `, collation: {locale: "fr"}}`, `{a: "x"}, {a: "y"}`, `[{[_id] true} {[a] false}]`},
		{``, `{name: "u", key: {"a.b": -1}, unique: 1}`, `{a: {b: 1}}, {a: {b: 2}}`, `[{[_id] true} {[a.b] true}]`},
		{``, `{name: "u", key: {a: 1, b: 1}, unique: true}`, `{a: 1, b: 7}, {a: 1, b: "7"}`, `[{[_id] true}]`},
		{``, `{name: "u", key: {a: 1, b: 1}, unique: true}, {name: "b", key: {b: 1}}`, `{a: 1, b: 1}, {a: 1, b: 2}`, `[{[_id] true} {[a b] true}]`},
	} {
		if c.options != "" && f.clustering() == "" {
			continue
		}
		name := fmt.Sprint("c", i)
		f.run(fmt.Sprintf(`{create: %q, %s}`, name, c.options), fmt.Sprintf(`{insert: %q, documents: [%s]}`, name, c.documents))
		if c.indexes != "" {
			f.run(fmt.Sprintf(`{createIndexes: %q, indexes: [%s]}`, name, c.indexes))
		}
		description, err := f.Describe(t.Context(), named(name))
		if got := fmt.Sprint(description.Keys); err != nil || got != c.want {
			t.Errorf("%+v: got %s, %v", c, got, err)
		}
	}
}

func TestAnIndexUnderConstructionIsNoKey(t *testing.T) {
	uri := testenv.OwnMongo(t, mongod.Options{Standalone: true}).URI("d")
	reader := openFixture(t, uri, nil)
	f, admin := openFixture(t, uri, reader.db), fixture{TB: t, writable: reader.db.Client().Database("admin")}
	f.run(`{insert: "c", documents: [{_id: 1, a: 1}, {_id: 2, a: 1}]}`, `{createIndexes: "c", indexes: [{name: "plain", key: {a: 1}}]}`)
	admin.run(`{configureFailPoint: "hangAfterStartingIndexBuildUnlocked", mode: "alwaysOn"}`)
	built := make(chan error)
	go func() {
		built <- reader.db.RunCommand(t.Context(), f.document(`{createIndexes: "c", indexes: [{name: "u", key: {a: -1}, unique: true}]}`)).Err()
	}()
	admin.run(`{waitForFailPoint: "hangAfterStartingIndexBuildUnlocked", timesEntered: 1, maxTimeMS: 60000}`)
	description, err := f.Describe(t.Context(), named("c"))
	if got := fmt.Sprint(description.Keys, description.Unique); err != nil || got != "[{[_id] true}] []" {
		t.Errorf("got %s, %v", got, err)
	}
	admin.run(`{configureFailPoint: "hangAfterStartingIndexBuildUnlocked", mode: "off"}`)
	if err := <-built; !mongo.IsDuplicateKeyError(err) {
		t.Errorf("the index was built: %v", err)
	}
}

func TestDescribeAndEstimate(t *testing.T) {
	f := newFixture(t)
	f.insert("people", 6000, func(i int) string { return fmt.Sprintf(`{_id: %d, a: %d, b: %d, c: 0}`, i, i%1000, i%2) })
	f.run(`{create: "v", viewOn: "people", pipeline: []}`, `{createIndexes: "people", indexes: [{name: "ab", key: {a: 1, b: 1}},
		{name: "h", key: {h: "hashed"}}, {name: "t", key: {t: "text"}}, {name: "w", key: {"w.$**": 1}}, {name: "x", key: {x: 1}, hidden: true}]}`)
	for name, want := range map[string]string{"people": `{6000 true true [{[_id] true}] [_id a h]}`, "v": `{6000 true true [] []}`} {
		d, err := f.Describe(t.Context(), named(name))
		if fmt.Sprintf("{%v %v %v %v %v}", d.Documents, d.Remote, d.Countable, d.Keys, d.Indexed) != want || d.Aggregable != (name == "people") {
			t.Errorf("%s: %v, %v", name, d, err)
		}
	}
	if _, err := f.Describe(t.Context(), named("peple")); err == nil || !strings.Contains(err.Error(), `did you mean "people"?`) {
		t.Errorf("got %v", err)
	}
	for filter, bounds := range map[string][2]int64{
		`{}`: {6000, 6000}, `{a: 7}`: {6, 6}, `{a: -1}`: {0, 0}, `{a: {$gte: 500}}`: {2000, 4000},
		`{$where: "this.b == this.c"}`: {2000, 4000}, `{b: 9}`: {1, 50},
	} {
		if got, err := f.Estimate(t.Context(), named("people"), f.filter(filter)); err != nil || got < bounds[0] || got > bounds[1] {
			t.Errorf("%s: %d, %v", filter, got, err)
		}
	}
}

func TestLeastPrivileges(t *testing.T) {
	server := testenv.OwnMongo(t, mongod.Options{Standalone: true, Args: []string{"--auth"}})
	as := func(user, database string) string {
		return strings.Replace(server.URI(database), "//", "//"+user+"@", 1)
	}
	connect := func(uri, database string) fixture {
		client, err := mongo.Connect(options.Client().ApplyURI(uri))
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = client.Disconnect(t.Context()) })
		return fixture{TB: t, writable: client.Database(database)}
	}
	connect(server.URI(""), "admin").run(`{createUser: "root", pwd: "root", roles: ["root"]}`)
	owner := connect(as("root:root", "admin"), "d")
	owner.insert("c", 3000, func(i int) string { return fmt.Sprintf(`{_id: %d, name: "x"}`, i) })
	owner.run(`{create: "v", viewOn: "c", pipeline: []}`, `{createUser: "reader", pwd: "p", roles: ["read"]}`,
		`{createRole: "find", roles: [], privileges: [{resource: {db: "d", collection: ""}, actions: ["find"]}]}`,
		`{createUser: "finder", pwd: "p", roles: ["find"]}`)
	for user, keys := range map[string]int{"reader:p": 1, "finder:p": 0} {
		f := openFixture(t, as(user, "d"), owner.writable)
		f.SmallBytes = 0
		if description, err := f.Describe(t.Context(), named("c")); description.Documents != 3000 || len(description.Keys) != keys {
			t.Errorf("%s: %v, %v", user, description, err)
		}
		for _, name := range []string{"c", "v"} {
			f.expectEachOnce(pipeline.Request{Origin: named(name), Filter: f.filter(`{name: "x"}`), Parallelism: 8}, 3000)
		}
	}
	if _, err := Open(t.Context(), as("reader:hunter2", "d")); err == nil || strings.Contains(err.Error(), "hunter2") {
		t.Errorf("with a wrong password: %v", err)
	}
}

func TestOpenErrors(t *testing.T) {
	// This listener stands for a host that takes connections and never answers.
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	for _, c := range [][2]string{
		{"mongodb://u:hunter2@HOST/d?serverSelectionTimeoutMS=100", "server answered within 100ms"},
		{"mongodb://u:hunter2@HOST", "names no database"},
		{"mongodb://u:hunter2%zz@HOST/d", "percent-encode"},
		{"mongodb://u:a@hunter2@HOST/d", "percent-encode"},
		{"mongodb://u:1/hunter2@HOST/d", "percent-encode"},
		{"mongodb://u:hunter2", "mongodb://u:xxxxx"},
		{"u:hunter2@HOST/d", "scheme"},
		{"mongodb://HOST/d?tlsCertificateKeyFilePassword=hunter2&connectTimeoutMS=x", "connectTimeoutMS"},
		{"mongodb://HOST/d?authMechanismProperties=AWS_SESSION_TOKEN:hunter2,x", "mongodb://127.0.0.1"},
	} {
		_, err := Open(t.Context(), strings.ReplaceAll(c[0], "HOST", listener.Addr().String()))
		if err == nil || !strings.Contains(err.Error(), c[1]) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%s: %v", c[0], err)
		}
	}
}

func TestRedactKeepsWhatIsNoSecret(t *testing.T) {
	for uri, want := range map[string]string{
		"mongodb://a:1,[::1]:2/d?replicaSet=r": "mongodb://a:1,[::1]:2/d?replicaSet=r",
		"mongodb+srv://u:p@h/d?appName=x":      "mongodb+srv://u:xxxxx@h/d?appName=x",
		"mongodb://u@h:1/d":                    "mongodb://u@h:1/d",
	} {
		if got := Redact(uri); got != want {
			t.Errorf("%s: %s", uri, got)
		}
	}
}
