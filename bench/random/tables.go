package random

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/quadrille-rdf/quadrille/bench/sqld"
)

// tableGenerator makes tables whose small domains hold what each system compares otherwise than SPARQL does.
type tableGenerator struct {
	dice
	system sqld.System
	tables []string
	maps   int
}

// sqlColumn is a column's name, its type and its values, as SQL.
type sqlColumn struct {
	name, declared string
	values         []string
}

// Tables returns a script that replaces a small database, and an R2RML mapping of it.
func Tables(r *rand.Rand, system sqld.System) (script, mapping string) {
	g := &tableGenerator{dice: dice{r}, system: system, tables: CollectionNames[:oneOf(r, []int{1, 2, 2, 3})]}
	for _, name := range slices.Backward(CollectionNames) {
		script += "DROP TABLE IF EXISTS " + name + ";\n"
	}
	for _, name := range g.tables {
		script += g.table(name)
	}
	return script, g.mapping()
}

// own returns the values for the system, which are separated by bars.
func (g *tableGenerator) own(postgres, mariadb, sqlite string) []string {
	return strings.Split(g.system.Pick(postgres, mariadb, sqlite), "|")
}

func (g *tableGenerator) textType() string {
	return g.pick(g.own(
		`text|text|varchar(40) COLLATE "und-x-icu"|text COLLATE "C"|text COLLATE ignoring_case|char(4)`,
		"varchar(40)|varchar(40)|varchar(40) COLLATE utf8mb4_bin|varchar(40) COLLATE utf8mb4_unicode_ci|varchar(40) CHARACTER SET latin1|char(4)",
		"TEXT|TEXT|TEXT COLLATE NOCASE|TEXT COLLATE RTRIM")...)
}

// IgnoringCase makes the collation that Tables expects of PostgreSQL.
const IgnoringCase = "CREATE COLLATION ignoring_case (provider = icu, locale = 'und-u-ks-level1', deterministic = false)"

func (g *tableGenerator) columns() []sqlColumn {
	with := func(common string, more ...string) []string { return append(strings.Split(common, "|"), more...) }
	loose := g.own("NULL", "NULL", "'a'|1.5|'7'|x'AB'")
	binary := g.own("bytea|uuid", "varbinary(8)|uuid", "BLOB")
	if g.system == sqld.MySQL {
		binary = []string{"varbinary(8)", "binary(2)"}
	}
	return []sqlColumn{
		{"y", "integer", with("1|1|2|2|3|-1|10", loose...)},
		{"n", "bigint", with("0|1|2|7|-1|10|9007199254740993|9223372036854775807", loose...)},
		{"z", "integer", with("NULL")},
		{"d", g.system.Pick("numeric", "decimal(50,10)", "NUMERIC"), with("1|1.0|1.50|0.1|7|-2.25|123456789012345678901234567890123456.5", g.own("'NaN'|'-Infinity'", "0", "'a'")...)},
		{"f", "double precision", with("0|1|1.5|0.1|7|-1|1e21|9007199254740992", g.own("'NaN'|'Infinity'|'-0'", "2", "'a'|-0.0")...)},
		{"s", g.system.Pick("real", "float", ""), with("1|1.5|0.1|70.22", g.own("2", "2", "'1'|1.0|'a'")...)},
		{"t", g.textType(), with("'a'|'a'|'A'|'a '|'b'|'ab'|'a-b'|'a/b'|'é'|'e'|''|'1'|'7'|'07'|'10'|'a%'|'a_'|'a\\'|''''", g.own("'B'", "'B'", "x'AB'")...)},
		{"u", g.textType(), with("'k1'|'k1'|'k2'|'k3'|'K1'|'k2 '|'1'|'2'|'a'|'a-b'")},
		{"b", "boolean", with("TRUE|FALSE", g.own("TRUE", "2", "'true'")...)},
		{"day", "date", with("'2020-02-29'|'2020-03-01'|'1969-12-31'", g.own("'infinity'|'-infinity'|'0044-03-15 BC'", "'0000-00-00'|'2020-00-10'", "'soon'")...)},
		{"at", g.pick(g.own("timestamp|timestamptz", "datetime(6)|timestamp(6) NULL", "DATETIME")...),
			with("'2020-02-29 12:00:00'|'2020-02-29 00:00:00.5'|'2020-02-29 00:00:00.000001'|'2021-01-01 00:00:00'")},
		{"x", g.pick(binary...), nil},
		{"link", g.system.Pick("text", "varchar(99)", "TEXT"), with(strings.ReplaceAll(strings.Join(links, "|"), `"`, "'"), "'HTTP://ex.org/a/1'")},
		{"j", "text", with(`'{"x":1,"tags":["a",7]}'|'{"x":"a"}'|'{"tags":[1,1]}'`)},
		{"kind", "varchar(1)", with("'p'|'p'|'q'|'P'")},
	}
}

func (g *tableGenerator) table(name string) string {
	columns, rows := g.columns(), g.between(4, 10)
	if name != g.tables[0] && g.chance(10) {
		rows = 0
	}
	key := g.pick(" PRIMARY KEY", " PRIMARY KEY", " PRIMARY KEY", " NOT NULL UNIQUE", "")
	if name == g.tables[0] {
		key = " PRIMARY KEY"
	}
	foreign := name != g.tables[0] && g.chance(50)
	definitions := []string{"id integer" + key, "k " + g.textType() + g.sometimes(70, " UNIQUE"), "r integer"}
	for i, c := range columns {
		if definitions = append(definitions, `"`+c.name+`" `+c.declared); c.declared == "uuid" {
			columns[i].values = []string{"'00000000-0000-0000-0000-000000000007'", "'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'"}
		} else if c.values == nil {
			columns[i].values = g.own(`'\x07'|'\xAB'|'\x'`, "x'07'|x'AB'|''", "x'07'|x'AB'|7|'7'")
		}
	}
	if foreign {
		definitions = append(definitions, "FOREIGN KEY (r) REFERENCES "+g.tables[0]+" (id)")
	}
	script := "CREATE TABLE " + name + " (" + strings.Join(definitions, ", ") + ");\n" + g.sometimes(50, fmt.Sprintf("CREATE INDEX %s_r ON %[1]s (r); CREATE INDEX %[1]s_t ON %[1]s (t);\n", name))
	orNull := func(value string) string { return g.choose(option{6, g.from(value)}, option{1, g.from("NULL")}) }
	for n, shuffled := range g.Perm(rows) {
		id, reference := n, g.IntN(7)
		if key == "" {
			id = g.IntN(rows)
		}
		if foreign {
			reference = g.IntN(4)
		}
		row := []string{strconv.Itoa(id), orNull(fmt.Sprintf("'k%d'", shuffled)), orNull(strconv.Itoa(reference))}
		for _, c := range columns {
			row = append(row, orNull(g.pick(c.values...)))
		}
		script += "INSERT INTO " + name + " VALUES (" + strings.Join(row, ", ") + ");\n"
	}
	return script
}

func (g *tableGenerator) mapping() string {
	text, predicates, graphs := Prologue, oneOf(g.Rand, []int{4, 40, 40}), oneOf(g.Rand, []int{0, 0, 0, 30})
	g.maps = g.between(1, 4)
	for number := range g.maps {
		table := g.pick(g.tables...)
		subject := g.choose(option{8, g.from(iriTemplate(table + "/{id}"))}, option{2, g.from(iriTemplate(table + "/{k}"))}, option{2, g.resource})
		text += fmt.Sprintf("<#M%d> rr:logicalTable [ %s ]; rr:subjectMap [ %s%s ] .\n", number, g.logicalTable(table), subject, g.sometimes(50, "; rr:class ex:C"+g.pick("0", "1")))
		for range g.between(2, 5) {
			predicate := g.choose(option{20, g.from("rr:predicate ex:p" + strconv.Itoa(g.IntN(predicates)))}, option{1, g.from("rr:predicateMap [ " + iriTemplate("p{y}") + " ]")})
			object := g.choose(option{10, g.literal}, option{5, g.resource}, option{3, g.link})
			graph := g.sometimes(graphs, g.pick("; rr:graph ex:g0", "; rr:graphMap [ "+iriTemplate("g{y}")+" ]"))
			text += fmt.Sprintf("<#M%d> rr:predicateObjectMap [ %s; rr:objectMap [ %s ]%s ] .\n", number, predicate, object, graph)
		}
	}
	return text
}

func (g *tableGenerator) logicalTable(table string) string {
	query := func(texts ...string) func() string {
		return func() string { return "rr:sqlQuery " + strconv.Quote(strings.ReplaceAll(g.pick(texts...), "%", table)) }
	}
	return g.choose(
		option{6, g.from(`rr:tableName "` + table + `"`)},
		option{3, query("SELECT * FROM % WHERE kind = 'p'", "SELECT * FROM % WHERE kind = 'q' OR y IS NULL", "SELECT * FROM %")},
		option{1, query("SELECT own.* FROM % own JOIN a other ON other.id = own.r", "SELECT * FROM % WHERE id < 3 UNION ALL SELECT * FROM % WHERE id > 1")},
	)
}

func (g *tableGenerator) resource() string {
	space := g.pick(g.tables...) + "/"
	return g.choose(
		option{12, g.from(iriTemplate(space+"{r}"), iriTemplate(space+"{r}"), iriTemplate(space+"{y}"), iriTemplate(space+"{u}"))},
		option{4, func() string {
			return iriTemplate(space + g.pick("{t}", "{d}", "{f}", "{x}", "{day}", "{z}", "k{y}", "{y}-{t}", "{t}-{u}", "{id}/{u}", "{r}/{t}", "{y}-{r}"))
		}},
		option{1, g.from("rr:constant ex:C0", "rr:constant <a/1>")},
		option{2, g.from(`rr:column "link"; rr:termType rr:IRI`)},
		option{1, g.from(template("n{r}")+"; rr:termType rr:BlankNode", `rr:column "t"; rr:termType rr:BlankNode`, iriTemplate("h/sha1({t})"))},
	)
}

func (g *tableGenerator) literal() string {
	column := func(names string) string { return "rr:column " + strconv.Quote(g.pick(strings.Fields(names)...)) }
	return g.choose(
		option{14, g.from(column("id k r y y y n n z d d f f s t t t u u b day day at at x"))},
		option{3, g.from(column("y n d f t") + "; rr:datatype " + g.pick("xsd:integer", "xsd:decimal", "xsd:double", "xsd:string", "ex:type"))},
		option{2, g.from(column("t u y") + "; rr:language " + g.pick(`"en"`, `"fr"`, `"en-US"`))},
		option{1, g.from(template(g.pick("a{t}", "{y}-{t}", "{t} {u}")) + "; rr:termType rr:Literal")},
		option{1, g.from("rr:constant " + g.pick("1", `"a"`, `"a"@en`))},
		option{1, g.from(reference("Column(j)/JSONPath($.tags[*])"), reference("Column(j)/JSONPath($.x)"), column("t")+`; xrr:languageReference "kind"`)},
	)
}

func (g *tableGenerator) link() string {
	pairs := [][2]string{{"r", "id"}, {"r", "id"}, {"r", "id"}, {"u", "k"}, {"u", "k"}, {"y", "y"}, {"id", "r"}, {"u", "id"}, {"t", "t"}, {"d", "y"}, {"f", "n"}, {"x", "x"}}
	conditions := g.several(1, oneOf(g.Rand, []int{1, 1, 1, 2}), func() string {
		pair := oneOf(g.Rand, pairs)
		return fmt.Sprintf("; rr:joinCondition [ rr:child %q; rr:parent %q ]", pair[0], pair[1])
	})
	return fmt.Sprintf("rr:parentTriplesMap <#M%d>", g.IntN(g.maps)) + strings.Join(slices.Compact(conditions), "")
}
