package sqldb

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/go-sql-driver/mysql"

	"github.com/quadrille-rdf/quadrille/translate/sqlgen"
)

type mySQL struct {
	standard
	// ansiQuotes is false in a mode that takes double quotes for those of a string.
	ansiQuotes bool
	// mishashesPadding is true where CHAR and BINARY columns are sqlgen.Type.Padded. MariaDB joins them rightly.
	mishashesPadding bool
}

// sortedBytes is how much of a text the server is told to compare when it sorts.
const sortedBytes = 1024

// mysqlVariables are set unless the URL sets them. The mode is that of standard SQL, in which R2RML's queries are
// written, and a result waits for a slow consumer.
var mysqlVariables = map[string]string{
	"sql_mode": "'ANSI_QUOTES,PIPES_AS_CONCAT,PAD_CHAR_TO_FULL_LENGTH'", "net_write_timeout": "86400",
}

// mysqlSession ends in what only MariaDB reads. Without the join cache, a join with no index tries every pair of rows.
// The subquery cache would give the answer for "a" to "A" too, since it compares by the column's collation.
var mysqlSession = []string{
	"SET SESSION TRANSACTION READ ONLY",
	"SET NAMES utf8mb4, time_zone = '+00:00', sql_select_limit = 18446744073709551615, max_sort_length = " + strconv.Itoa(sortedBytes) +
		" /*M!, join_cache_level = 4, join_buffer_size = 16777216, optimizer_switch = 'subquery_cache=off' */",
}

func openMySQL(ctx context.Context, address string) (database, error) {
	config, err := mysqlConfig(address)
	if err != nil {
		return nil, err
	}
	connector, err := mysql.NewConnector(config)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrAddress, err)
	}
	db := &mySQL{standard: standard{DB: openPool(killable{sessions{Connector: connector, setup: mysqlSession, onlyFlat: true}}), addBytes: addMySQLBytes}}
	db.SetConnMaxIdleTime(time.Minute)
	mode, err := db.ask(ctx, "SELECT @@sql_mode, VERSION()")
	if err != nil {
		db.close()
		return nil, fmt.Errorf("connecting to MySQL at %s: %w", config.Addr, err)
	}
	db.ansiQuotes = strings.Contains(mode[0][0], "ANSI_QUOTES")
	db.mishashesPadding = strings.Contains(mode[0][0], "PAD_CHAR_TO_FULL_LENGTH") && !strings.Contains(mode[0][1], "MariaDB")
	return db, nil
}

func mysqlConfig(address string) (*mysql.Config, error) {
	parsed, err := parseURL(address)
	if err != nil {
		return nil, err
	}
	options := parsed.Query()
	socket := options.Get("socket")
	options.Del("socket")
	if !options.Has("tls") {
		options.Set("tls", "preferred")
	}
	for name, value := range mysqlVariables {
		if !options.Has(name) {
			options.Set(name, value)
		}
	}
	config, err := mysql.ParseDSN("/?" + options.Encode())
	if err != nil {
		return nil, fmt.Errorf("%w: an option in the MySQL URL is not valid", ErrAddress)
	}
	if config.DBName = strings.TrimPrefix(parsed.Path, "/"); config.DBName == "" {
		return nil, fmt.Errorf("%w: the MySQL URL names no database", ErrAddress)
	}
	config.Net, config.Addr = "tcp", net.JoinHostPort(cmp.Or(parsed.Hostname(), "localhost"), cmp.Or(parsed.Port(), "3306"))
	if socket != "" {
		config.Net, config.Addr = "unix", socket
	}
	password, _ := parsed.User.Password()
	config.User, config.Passwd = parsed.User.Username(), cmp.Or(password, os.Getenv("MYSQL_PWD"))
	config.Timeout, config.Logger = cmp.Or(config.Timeout, connectTimeout), &mysql.NopLogger{}
	// The driver derives its TLS settings, with the server's name, again from the address.
	config.TLS, config.ParseTime, config.MultiStatements, config.AllowAllFiles = nil, false, false, false
	return config, nil
}

func addMySQLBytes(b *batch, c *sqlgen.Column, data []byte) error {
	if c.Kind != sqlgen.Binary {
		return b.addText(c, data)
	}
	b.addBinary(c, data)
	return nil
}

func (m *mySQL) dialect() sqlgen.Dialect { return sqlgen.MySQL }

// refused takes every error of the server's but those of a connection.
func (m *mySQL) refused(err error) bool {
	fault, ok := errors.AsType[*mysql.MySQLError](err)
	return ok && string(fault.SQLState[:2]) != "08" && string(fault.SQLState[:2]) != "70"
}

func (m *mySQL) relations(ctx context.Context) (relations []relation, _ error) {
	rows, err := m.ask(ctx, "SELECT table_schema, table_name, table_schema = DATABASE() FROM information_schema.tables")
	for _, row := range rows {
		relations = append(relations, relation{schema: row[0], name: row[1], visible: row[2] == "1"})
	}
	return relations, err
}

const mysqlTable = " WHERE table_schema = ? AND table_name = ?"

var mysqlCatalog = [...]string{
	"SELECT column_name, data_type, column_type, collation_name, character_maximum_length, is_nullable FROM information_schema.columns" +
		mysqlTable + " ORDER BY ordinal_position",
	"SELECT index_name, non_unique = 0, column_name FROM information_schema.statistics" +
		mysqlTable + " ORDER BY index_name <> 'PRIMARY', index_name, seq_in_index",
	"SELECT table_rows FROM information_schema.tables" + mysqlTable + " AND table_type = 'BASE TABLE'",
}

// describe leaves out foreign keys, which any session may have switched off while it wrote.
func (m *mySQL) describe(ctx context.Context, tables map[relation]*sqlgen.Table) (err error) {
	for r, table := range tables {
		var answers [len(mysqlCatalog)][][]string
		for i, query := range mysqlCatalog {
			if answers[i], err = m.ask(ctx, query, r.schema, r.name); err != nil {
				return err
			}
		}
		stored := len(answers[2]) > 0
		for _, row := range answers[0] {
			characters, _ := strconv.Atoi(row[4])
			column := m.column(row[0], row[1], row[2], row[3], characters)
			column.NotNull, column.Indexed = stored && row[5] == "NO", !stored
			table.Columns = append(table.Columns, column)
		}
		if stored {
			table.Rows, _ = strconv.ParseInt(answers[2][0][0], 10, 64)
			addIndexes(table, answers[1])
		}
	}
	return nil
}

var mysqlTypes = map[string]sqlgen.Type{
	"tinyint": {Kind: sqlgen.Integer, Small: true}, "smallint": {Kind: sqlgen.Integer, Small: true},
	"mediumint": {Kind: sqlgen.Integer, Small: true}, "int": {Kind: sqlgen.Integer, Small: true}, "bigint": {Kind: sqlgen.Integer},
	"decimal": {Kind: sqlgen.Decimal}, "double": {Kind: sqlgen.Double}, "float": {Kind: sqlgen.Float, Opaque: true},
	"date": {Kind: sqlgen.Date, Irregular: true}, "datetime": {Kind: sqlgen.Timestamp, Irregular: true},
	"timestamp": {Kind: sqlgen.Timestamp, Irregular: true}, "time": {Kind: sqlgen.Time, Opaque: true},
	"uuid": {Kind: sqlgen.Text, Collation: "ascii_general_ci"},
}

// column takes the length of a text in characters, or zero if that is not known.
func (m *mySQL) column(name, dataType, declared, collation string, characters int) *sqlgen.Column {
	padded := m.mishashesPadding && (dataType == "char" || dataType == "binary")
	t, known := mysqlTypes[dataType]
	switch long := characters == 0 || 4*characters >= sortedBytes; {
	case declared == "tinyint(1)" || declared == "bit(1)":
		return newColumn(name, sqlgen.Type{Kind: sqlgen.Boolean}, "({} <> 0)")
	case dataType == "bit" || dataType == "year":
		return newColumn(name, sqlgen.Type{Kind: sqlgen.Integer, Wide: dataType == "bit"}, "CAST({} AS UNSIGNED)")
	case known:
		if t.Kind == sqlgen.Integer && strings.Contains(declared, "unsigned") {
			t.Small, t.Wide = t.Small && dataType != "int", dataType == "bigint"
		}
		// A DOUBLE(10,2) is compared as if it were rounded.
		t.Opaque = t.Opaque || strings.HasPrefix(declared, "double(")
		return newColumn(name, t, "")
	case strings.HasSuffix(dataType, "blob") || strings.HasSuffix(dataType, "binary"):
		return newColumn(name, sqlgen.Type{Kind: sqlgen.Binary, Unsorted: long, Padded: padded}, "")
	case collation != "" && collation != "binary" && dataType != "json":
		return newColumn(name, sqlgen.Type{Kind: sqlgen.Text, Collation: collation, Unsorted: long, Padded: padded}, "")
	case dataType == "json" || strings.HasPrefix(dataType, "inet") || dataType == "null":
		return newColumn(name, sqlgen.Type{Kind: sqlgen.Text, Collation: sqlgen.NoCollation, Unsorted: true}, "CAST({} AS CHAR)")
	default:
		return newColumn(name, sqlgen.Type{Kind: sqlgen.Binary, Opaque: true}, "")
	}
}

func (m *mySQL) columnsOf(ctx context.Context, query string, namesOnly bool) ([]*sqlgen.Column, error) {
	types, err := m.columnTypes(ctx, query)
	if err != nil {
		return nil, err
	}
	names := make([]string, len(types))
	for i, t := range types {
		names[i] = t.Name()
	}
	collations := [][]string{make([]string, len(names))}
	if !namesOnly {
		if collations, err = m.ask(ctx, askCollations(sqlgen.MySQL, "COLLATION", query, names)); err != nil {
			return nil, err
		}
	}
	columns := make([]*sqlgen.Column, len(types))
	for i, t := range types {
		declared := strings.ToLower(t.DatabaseTypeName())
		columns[i] = m.column(names[i], strings.TrimPrefix(declared, "unsigned "), declared, collations[0][i], 0)
	}
	return columns, nil
}
