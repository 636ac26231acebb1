package engine

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"runtime/debug"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/store/files"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/parts"
	"github.com/quadrille-rdf/quadrille/translate/plan"
)

const (
	planFormat  = "quadrille.plan"
	planVersion = 1
)

// planFile is what parts must agree on. Its fields stand in docs/scale-out.md.
type planFile struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
	// Build matters because another optimizer may cut a job elsewhere.
	Build       string                   `json:"build"`
	MappingHash string                   `json:"mapping_sha256"`
	Settings    string                   `json:"settings"`
	Parts       int                      `json:"parts"`
	ClusterTime ClusterTime              `json:"cluster_time,omitzero"`
	Origins     map[string]plannedOrigin `json:"origins"`
	Query       string                   `json:"query,omitempty"`
	QueryBase   string                   `json:"query_base,omitempty"`
	Stages      *parts.Stages            `json:"stages"`
}

type plannedOrigin struct {
	Documents int64        `json:"documents"`
	Keys      []plannedKey `json:"keys,omitempty"`
	// Ranges has one for each part, or none if the origin is read whole.
	Ranges []json.RawMessage `json:"ranges,omitempty"`
}

type plannedKey struct {
	Fields []string `json:"fields"`
	Total  bool     `json:"total"`
}

func (e *Engine) newPlanFile() *planFile {
	f := &planFile{
		Format: planFormat, Version: planVersion, MappingHash: e.mappingHash(),
		Settings: fmt.Sprintf("%+v %v", e.config.Options, e.config.DisabledRules), Origins: map[string]plannedOrigin{},
	}
	if info, ok := debug.ReadBuildInfo(); ok {
		f.Build = info.Main.Version
	}
	return f
}

// MakePlanFile divides every origin of the mapping. The stages are the dump's if there is neither a text nor a file.
func (e *Engine) MakePlanFile(ctx context.Context, count int, snapshot bool, text, file, base string) (_ []byte, err error) {
	if count < 1 || count > maxParts {
		return nil, Invalid(fmt.Errorf("the number of parts must be from 1 to %d; give it with --parts", maxParts))
	}
	f := e.newPlanFile()
	if f.Parts, f.Query, f.QueryBase = count, text, base; text == "" && file != "" {
		if f.Query, err = files.ReadText(file); err != nil {
			return nil, Invalid(fmt.Errorf("reading the query: %w", err))
		}
	}
	within, err := e.newScope(ctx, Part{}, snapshot)
	if err != nil {
		return nil, err
	}
	if err := e.use(ctx, func(ctx context.Context) error { return f.divide(ctx, within.source, e.Mapping) }); err != nil {
		return nil, err
	}
	f.ClusterTime, within.file = within.at, f
	within.cut = func(part *parts.Part, unfolded, settled *plan.Plan) (*plan.Plan, error) {
		if unfolded.Result == plan.Boolean {
			return nil, errors.New("ASK gives no rows to plan for")
		}
		f.Stages = parts.NewStages(unfolded, settled, part.Weights, count)
		return &plan.Plan{Root: plan.Empty()}, nil
	}
	if _, err := e.planStages(ctx, within, file); err != nil {
		return nil, err
	}
	content, err := json.MarshalIndent(f, "", " ")
	return append(content, '\n'), err
}

func (e *Engine) planStages(ctx context.Context, within *scope, queryFile string) (*Job, error) {
	if within.file.Query == "" && queryFile == "" {
		return e.planDump(ctx, within)
	}
	return e.planQuery(ctx, within, within.file.Query, queryFile, within.file.QueryBase)
}

func (f *planFile) divide(ctx context.Context, source pipeline.Source, m *mapping.Mapping) error {
	for _, triplesMap := range m.TriplesMaps {
		origin := triplesMap.Source.Origin
		if _, done := f.Origins[origin.String()]; done {
			continue
		}
		description, err := source.Describe(ctx, origin)
		var ranges []string
		if divider, ok := source.(pipeline.Divider); ok && err == nil {
			ranges, err = divider.Divide(ctx, origin, f.Parts)
		}
		if err != nil {
			return fmt.Errorf("triples map %s: %w", triplesMap.Name, err)
		}
		planned := plannedOrigin{Documents: description.Documents}
		for _, key := range description.Keys {
			planned.Keys = append(planned.Keys, plannedKey{Fields: key.Fields, Total: key.Total})
		}
		for _, text := range ranges {
			planned.Ranges = append(planned.Ranges, json.RawMessage(text))
		}
		f.Origins[origin.String()] = planned
	}
	return nil
}

func (e *Engine) readPlanFile(path string) (*planFile, error) {
	text, err := files.ReadText(path)
	if err != nil {
		return nil, err
	}
	f, ours := new(planFile), e.newPlanFile()
	switch err := json.Unmarshal([]byte(text), f); {
	case f.Format != planFormat:
		return nil, errors.New("it is not a file that quadrille plan wrote")
	case f.Version != planVersion:
		return nil, fmt.Errorf("it has format version %d, and this build reads version %d", f.Version, planVersion)
	case err != nil:
		return nil, fmt.Errorf("it is damaged: %w", err)
	case f.Build != ours.Build:
		return nil, fmt.Errorf("it was made by quadrille %s, and this is %s; all parts need the same", f.Build, ours.Build)
	case f.MappingHash != ours.MappingHash:
		return nil, errors.New("it was made for another mapping or ontology")
	case f.Settings != ours.Settings:
		return nil, fmt.Errorf("it was made with the settings %s, and these are %s", f.Settings, ours.Settings)
	}
	for name, origin := range f.Origins {
		if origin.Ranges != nil && len(origin.Ranges) != f.Parts || origin.Documents < 0 || f.Parts < 1 {
			return nil, fmt.Errorf("it is damaged: %s has %d documents in %d ranges, for %d parts", name, origin.Documents, len(origin.Ranges), f.Parts)
		}
	}
	return f, nil
}

func (f *planFile) origin(origin mapping.Origin) (plannedOrigin, error) {
	planned, known := f.Origins[origin.String()]
	if !known {
		return planned, Invalid(fmt.Errorf("the plan does not have %s", origin))
	}
	return planned, nil
}

func (f *planFile) rangeOf(origin mapping.Origin, index int) (string, error) {
	planned, err := f.origin(origin)
	if index >= len(planned.Ranges) {
		return "", err
	}
	var text bytes.Buffer
	err = json.Compact(&text, planned.Ranges[index])
	return text.String(), err
}

// plannedCatalog gives every part the same sizes and keys, whatever the source says by now.
type plannedCatalog struct {
	plan.Catalog
	file *planFile
}

func (c plannedCatalog) Describe(origin mapping.Origin) (plan.Description, error) {
	planned, err := c.file.origin(origin)
	if err != nil {
		return plan.Description{}, err
	}
	description, err := c.Catalog.Describe(origin)
	description.Documents, description.Keys, description.Unique = planned.Documents, nil, nil
	for _, key := range planned.Keys {
		description.Keys = append(description.Keys, plan.Key{Fields: key.Fields, Total: key.Total})
	}
	return description, err
}

// PlanLeaf plans one part of a leaf of a plan file's stages.
func (e *Engine) PlanLeaf(ctx context.Context, leaf int, part Part) (*Job, error) {
	if part.Plan == "" {
		return nil, Invalid(errors.New("a leaf needs its plan; name it with --plan"))
	}
	within, err := e.newScope(ctx, part, false)
	if err != nil {
		return nil, err
	}
	within.cut = func(own *parts.Part, unfolded, settled *plan.Plan) (*plan.Plan, error) {
		stages := parts.NewStages(unfolded, settled, own.Weights, max(1, within.file.Parts))
		ours, _ := json.Marshal(stages) // Neither holds anything that JSON cannot.
		theirs, _ := json.Marshal(within.file.Stages)
		if !bytes.Equal(ours, theirs) {
			return nil, fmt.Errorf("plan %s: its stages are not the ones that this process finds; make it again", part.Plan)
		}
		return stages.Leaf(leaf, own)
	}
	return e.planStages(ctx, within, "")
}
