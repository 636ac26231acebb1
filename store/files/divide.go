package files

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/store/files/internal/scan"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
)

var _ pipeline.Divider = (*Source)(nil)

// chunkRange is every Count-th chunk of a file. A byte offset would not do: only what precedes it tells whether it
// lies within a string, a quoted cell or a compressed block.
type chunkRange struct {
	Index int `json:"index"`
	Count int `json:"count"`
	// Bytes is the size of the file that was divided.
	Bytes int64 `json:"bytes"`
}

// Divide implements pipeline.Divider.
func (s *Source) Divide(_ context.Context, origin mapping.Origin, count int) ([]string, error) {
	// Each process would have to parse all of an XML file.
	if origin.Derived != nil && dependsOnOrder(origin.Derived) || origin.File != nil && origin.File.Format == mapping.XML {
		return nil, nil
	}
	in, err := s.resolve(origin, nil)
	if err != nil {
		return nil, err
	}
	ranges := make([]string, count)
	for i := range ranges {
		text, err := json.Marshal(chunkRange{Index: i, Count: count, Bytes: in.info.Size()})
		if err != nil {
			return nil, err
		}
		ranges[i] = string(text)
	}
	return ranges, nil
}

// Range implements pipeline.Divider.
func (s *Source) Range(ctx context.Context, origin mapping.Origin, index, count int) (string, error) {
	ranges, err := s.Divide(ctx, origin, count)
	if ranges == nil {
		return "", err
	}
	return ranges[index], nil
}

func (in *input) share(text string) (scan.Share, error) {
	if text == "" {
		return scan.Share{}, nil
	}
	var r chunkRange
	if err := json.Unmarshal([]byte(text), &r); err != nil || r.Index < 0 || r.Index >= r.Count {
		return scan.Share{}, fmt.Errorf("%s: %s is no range of a file; make the plan again", in.Name, text)
	}
	if r.Bytes != in.info.Size() {
		return scan.Share{}, fmt.Errorf("%s has %d bytes, but had %d when it was divided; the parts need a file that stays as it is", in.Name, in.info.Size(), r.Bytes)
	}
	return scan.Share{Index: r.Index, Count: r.Count}, nil
}
