package mongo

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo/options"
)

// Collections returns the sorted names of the collections that the user may read, without views and the server's own.
func (s *Source) Collections(ctx context.Context) ([]string, error) {
	stored := bson.M{"type": bson.M{"$ne": "view"}}
	names, err := s.db.ListCollectionNames(ctx, stored, options.ListCollections().SetAuthorizedCollections(true))
	if err != nil {
		return nil, fmt.Errorf("listing the collections of database %q: %w", s.db.Name(), err)
	}
	slices.Sort(names)
	return slices.DeleteFunc(names, func(name string) bool { return strings.HasPrefix(name, "system.") }), nil
}
