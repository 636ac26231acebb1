package files

import (
	"io/fs"

	"github.com/quadrille-rdf/quadrille/translate/mapping"
)

// Stat describes the file that an origin is read from now.
func (s *Source) Stat(origin mapping.Origin) (fs.FileInfo, error) {
	in, err := s.resolve(origin, nil)
	if err != nil {
		return nil, err
	}
	return in.info, nil
}
