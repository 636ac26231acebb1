package jobs

import (
	"context"

	"github.com/quadrille-rdf/quadrille/jobs/internal/engine"
)

// Init returns a first mapping of a source, as commented Turtle. It is the one that [Open] infers where Mappings is empty.
// It reads a sample of each collection, or an SQL database's catalog. Of the config it uses Source, OnWarning, and Base,
// which starts all the mapping's IRIs. Later versions may infer another mapping, so keep the text.
func Init(ctx context.Context, config Config) (string, error) {
	inferred, err := engine.Infer(ctx, config.forEngine())
	if err != nil {
		return "", err
	}
	return inferred.Text, nil
}
