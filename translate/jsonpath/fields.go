package jsonpath

import "slices"

// RootFields returns the top-level fields that the path can read, in its filters too, sorted.
// It is not known for a path that selects the root, or starts with anything but names.
func (p *Path) RootFields() (names []string, known bool) {
	for _, path := range append(p.AbsolutePaths(), p) {
		if !path.StartsWithNames() {
			return nil, false
		}
		for _, selector := range path.Segments[0].Selectors {
			names = append(names, selector.Name)
		}
	}
	slices.Sort(names)
	return slices.Compact(names), true
}

// StartsWithNames reports whether the first segment only selects fields of the root by name.
func (p *Path) StartsWithNames() bool {
	return len(p.Segments) > 0 && !p.Segments[0].Descendant &&
		!slices.ContainsFunc(p.Segments[0].Selectors, func(s Selector) bool { return s.Kind != Name })
}

// AbsolutePaths returns the paths in p's filters, at any depth, that start from the root.
func (p *Path) AbsolutePaths() []*Path {
	var paths []*Path
	for _, segment := range p.Segments {
		for _, selector := range segment.Selectors {
			if selector.Kind == Filter {
				paths = selector.Filter.appendAbsolutePaths(paths)
			}
		}
	}
	return paths
}

func (c *Condition) appendAbsolutePaths(paths []*Path) []*Path {
	if c.Absolute {
		paths = append(paths, c.Path)
	}
	if c.Path != nil {
		paths = append(paths, c.Path.AbsolutePaths()...)
	}
	for _, arg := range c.Args {
		paths = arg.appendAbsolutePaths(paths)
	}
	return paths
}

// Rerooted returns the path with rewrite applied to it and to each absolute path in its filters.
func (p *Path) Rerooted(rewrite func(*Path) *Path) *Path { return rewrite(p.rerootFilters(rewrite)) }

func (p *Path) rerootFilters(rewrite func(*Path) *Path) *Path {
	segments := slices.Clone(p.Segments)
	for i := range segments {
		selectors := slices.Clone(segments[i].Selectors)
		for j := range selectors {
			if selectors[j].Kind == Filter {
				selectors[j].Filter = selectors[j].Filter.rerooted(rewrite)
			}
		}
		segments[i].Selectors = selectors
	}
	return &Path{Segments: segments}
}

func (c *Condition) rerooted(rewrite func(*Path) *Path) *Condition {
	result := *c
	if c.Absolute {
		result.Path = c.Path.Rerooted(rewrite)
	} else if c.Path != nil {
		result.Path = c.Path.rerootFilters(rewrite)
	}
	result.Args = nil
	for _, arg := range c.Args {
		result.Args = append(result.Args, arg.rerooted(rewrite))
	}
	return &result
}
