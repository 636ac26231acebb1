package mongoql

import "go.mongodb.org/mongo-driver/v2/bson"

// Summary marks a pipeline that the planner made in order to read fewer documents. Its Query's Filter is that of
// the first stage.
type Summary struct {
	// Fallback gives the plan the same answer from all the documents, and needs no memory on the server.
	Fallback []bson.Raw
	// Fields are the top-level fields that a find would have to send.
	Fields []string

	// Tests is how many values are looked at to group a document, or an item of Array if that is not "".
	Tests int
	Array string
	// Thins is true if nothing is grouped, and the last stage drops items of Array by so many Tests.
	Thins bool

	// Top, if positive, is how many documents are wanted in the order of the dotted path SortedBy. The pipeline is
	// right only if an index shows that all the values there are of one kind.
	Top      int64
	SortedBy string
}

// WeightField holds, in each document of a grouping pipeline, how many documents or items it stands for.
const WeightField = "\x01weight"
