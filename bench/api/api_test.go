package api

import (
	"flag"
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
)

var rewrite = flag.Bool("rewrite", false, "add what is new to the record; what has gone stays an error")

const (
	module = "github.com/quadrille-rdf/quadrille"
	record = "jobs.txt"
)

// A line that must go is deleted from the record by hand, so that no refresh can hide a break.
func TestTheAPIKeepsToItsRecord(t *testing.T) {
	text, err := os.ReadFile(record)
	if err != nil {
		t.Fatal(err)
	}
	recorded := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
	present := features(load(t, module+"/jobs"))
	for _, line := range recorded {
		if !slices.Contains(present, line) {
			t.Errorf("programs that use this would break: %s", line)
		}
	}
	for _, line := range present {
		if strings.Contains(line, module) {
			t.Errorf("this exposes a package that is no supported API: %s", line)
		} else if !*rewrite && !slices.Contains(recorded, line) {
			t.Errorf("this is new; to promise it for good, run go test ./bench/api -rewrite: %s", line)
		}
	}
	if *rewrite && !t.Failed() {
		if err := os.WriteFile(record, []byte(strings.Join(present, "\n")+"\n"), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

// load reads a package's types as the compiler has exported them.
func load(t *testing.T, path string) *types.Package {
	open := func(path string) (io.ReadCloser, error) {
		list := exec.CommandContext(t.Context(), "go", "list", "-export", "-f", "{{.Export}}", path)
		list.Stderr = os.Stderr
		file, err := list.Output()
		if err != nil {
			return nil, fmt.Errorf("%s: %w", list, err)
		}
		return os.Open(strings.TrimSpace(string(file)))
	}
	loaded, err := importer.ForCompiler(token.NewFileSet(), "gc", open).Import(path)
	if err != nil {
		t.Fatal(err)
	}
	return loaded
}

// features returns a sorted line for each thing that a caller can rely on.
func features(pkg *types.Package) (lines []string) {
	spell := func(t types.Type) string { return types.TypeString(unnamed(t), types.RelativeTo(pkg)) }
	for _, name := range pkg.Scope().Names() {
		if !token.IsExported(name) {
			continue
		}
		switch object := pkg.Scope().Lookup(name).(type) {
		case *types.Const:
			lines = append(lines, fmt.Sprintf("const %s %s = %s", name, spell(object.Type()), object.Val().ExactString()))
		case *types.Var:
			lines = append(lines, "var "+name+" "+spell(object.Type()))
		case *types.Func:
			lines = append(lines, "func "+name+strings.TrimPrefix(spell(object.Type()), "func"))
		case *types.TypeName:
			lines = append(lines, typeFeatures(name, object.Type(), spell)...)
		}
	}
	slices.Sort(lines)
	return lines
}

func typeFeatures(name string, t types.Type, spell func(types.Type) string) (lines []string) {
	if structure, ok := t.Underlying().(*types.Struct); ok {
		lines = append(lines, "type "+name+" struct")
		for field := range structure.Fields() {
			if field.Exported() {
				lines = append(lines, fmt.Sprintf("type %s struct, %s %s", name, field.Name(), spell(field.Type())))
			}
		}
	} else {
		lines = append(lines, "type "+name+" "+spell(t.Underlying()))
	}
	for _, receiver := range []types.Type{t, types.NewPointer(t)} {
		for method := range types.NewMethodSet(receiver).Methods() {
			if method.Obj().Exported() {
				lines = append(lines, fmt.Sprintf("method (%s) %s%s", spell(receiver), method.Obj().Name(), strings.TrimPrefix(spell(method.Type()), "func")))
			}
		}
	}
	return lines
}

// unnamed drops the names of a function's parameters and results, which are free to change.
func unnamed(t types.Type) types.Type {
	signature, ok := t.(*types.Signature)
	if !ok || signature.TypeParams() != nil {
		return t
	}
	strip := func(tuple *types.Tuple) *types.Tuple {
		var variables []*types.Var
		for variable := range tuple.Variables() {
			variables = append(variables, types.NewParam(token.NoPos, nil, "", unnamed(variable.Type())))
		}
		return types.NewTuple(variables...)
	}
	return types.NewSignatureType(nil, nil, nil, strip(signature.Params()), strip(signature.Results()), signature.Variadic())
}
