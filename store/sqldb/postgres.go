package sqldb

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/sqlgen"
)

type postgres struct{ pool *pgxpool.Pool }

// postgresSession makes a connection read-only, and the text of each value independent of the server's settings.
const postgresSession = `SET default_transaction_read_only = on; SET client_encoding = 'UTF8'; SET TimeZone = 'UTC';
SET DateStyle = 'ISO'; SET IntervalStyle = 'iso_8601'; SET extra_float_digits = 1; SET bytea_output = 'hex'`

func openPostgres(ctx context.Context, address string) (database, error) {
	parsed, err := parseURL(address)
	if err != nil {
		return nil, err
	}
	config, err := pgxpool.ParseConfig(address)
	if err != nil {
		return nil, fmt.Errorf("%w: an option or the port in the PostgreSQL URL is not valid, or names a file that cannot be read", ErrAddress)
	}
	if !parsed.Query().Has("pool_max_conns") {
		config.MaxConns = maxConnections
	}
	config.ConnConfig.ConnectTimeout = cmp.Or(config.ConnConfig.ConnectTimeout, connectTimeout)
	config.ConnConfig.RuntimeParams["application_name"] = cmp.Or(config.ConnConfig.RuntimeParams["application_name"], "quadrille")
	config.AfterConnect = func(ctx context.Context, conn *pgx.Conn) error {
		return conn.PgConn().Exec(ctx, postgresSession).Close()
	}
	pool, err := pgxpool.NewWithConfig(context.WithoutCancel(ctx), config)
	if err != nil {
		return nil, err
	}
	if err := pool.Ping(ctx); err != nil {
		pool.Close()
		return nil, fmt.Errorf("connecting to PostgreSQL: %w", err)
	}
	return &postgres{pool}, nil
}

func (p *postgres) dialect() sqlgen.Dialect { return sqlgen.PostgreSQL }

func (p *postgres) close() { p.pool.Close() }

// refused knows the classes of errors in a statement's text, its constants and its features.
func (p *postgres) refused(err error) bool {
	fault, ok := errors.AsType[*pgconn.PgError](err)
	return ok && strings.Contains("42 22 0A 3F", fault.Code[:2])
}

// query asks for all values as text.
func (p *postgres) query(ctx context.Context, text string, arguments ...any) (pgx.Rows, error) {
	return p.pool.Query(ctx, text, slices.Concat(asText, arguments)...)
}

var asText = []any{pgx.QueryResultFormats{pgx.TextFormatCode}}

func (p *postgres) open(ctx context.Context, statement sqlgen.Statement) (cursor, error) {
	for attempt := 0; ; attempt++ {
		rows, err := p.query(ctx, statement.Text, statement.Arguments...)
		if err != nil {
			return nil, err
		}
		// The driver forgets a prepared statement that fails, as each does once after a column's width has changed.
		if c := (&postgresCursor{rows: rows, ahead: rows.Next()}); !isOutdated(rows.Err()) || attempt == maxConnections {
			return c, nil
		}
	}
}

func isOutdated(err error) bool {
	fault, ok := errors.AsType[*pgconn.PgError](err)
	return ok && fault.Code == "0A000" && fault.Routine == "RevalidateCachedQuery"
}

type postgresCursor struct {
	rows pgx.Rows
	// ahead is true while the rows stand at one that next has yet to add.
	ahead bool
}

func (c *postgresCursor) next(b *batch) (bool, error) {
	if !c.ahead && !c.rows.Next() {
		return false, c.rows.Err()
	}
	c.ahead = false
	b.begin()
	for i, text := range c.rows.RawValues()[:len(b.columns)] {
		if text == nil {
			continue
		}
		if err := b.addText(b.columns[i], text); err != nil {
			return false, err
		}
	}
	b.end()
	return true, nil
}

func (c *postgresCursor) close() { c.rows.Close() }

func (p *postgres) ask(ctx context.Context, text string, arguments ...any) ([][]string, error) {
	rows, err := p.query(ctx, text, arguments...)
	if err != nil {
		return nil, err
	}
	return pgx.CollectRows(rows, func(row pgx.CollectableRow) (texts []string, _ error) {
		for _, value := range row.RawValues() {
			texts = append(texts, string(value))
		}
		return texts, nil
	})
}

// executed is a node of a plan that EXPLAIN ANALYZE prints. Its counts are those of one loop.
type executed struct {
	Relation string     `json:"Relation Name"`
	Index    string     `json:"Index Name"`
	Rows     float64    `json:"Actual Rows"`
	Removed  float64    `json:"Rows Removed by Filter"`
	Loops    float64    `json:"Actual Loops"`
	Plans    []executed `json:"Plans"`
}

func (e executed) addTo(total *pipeline.Examined) {
	rows := int64((e.Rows + e.Removed) * e.Loops)
	if e.Relation != "" {
		total.Documents += rows
	}
	if e.Index != "" {
		total.Keys, total.Indexes = total.Keys+rows, plan.Merge(total.Indexes, e.Index)
	}
	for _, input := range e.Plans {
		input.addTo(total)
	}
}

func (p *postgres) analyze(ctx context.Context, statement sqlgen.Statement) (total pipeline.Examined, _ error) {
	rows, err := p.ask(ctx, "EXPLAIN (ANALYZE, TIMING OFF, FORMAT JSON) "+statement.Text, statement.Arguments...)
	var plans []struct{ Plan executed }
	if err == nil {
		err = json.Unmarshal([]byte(rows[0][0]), &plans)
	}
	for _, root := range plans {
		root.Plan.addTo(&total)
	}
	return total, err
}
