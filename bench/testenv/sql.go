package testenv

import (
	"errors"
	"testing"

	"github.com/quadrille-rdf/quadrille/bench/sqld"
)

// SQL starts a server for one test and its subtests, and returns the function that gives them new, empty databases.
func SQL(t testing.TB, system sqld.System) func(testing.TB) *sqld.Database {
	t.Helper()
	server, err := sqld.Start(t.Context(), system)
	if errors.Is(err, sqld.ErrMissing) {
		Missing(t, err.Error())
	} else if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(server.Stop)
	return func(t testing.TB) *sqld.Database {
		t.Helper()
		db, err := server.Create(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		return db
	}
}

// EachSQL runs a test on each system, side by side.
func EachSQL(t *testing.T, test func(t *testing.T, create func(testing.TB) *sqld.Database)) {
	for _, system := range sqld.Systems() {
		t.Run(string(system), func(t *testing.T) {
			t.Parallel()
			test(t, SQL(t, system))
		})
	}
}
