package graph

import (
	"encoding/csv"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/antchfx/xmlquery"
	"github.com/antchfx/xpath"
	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/extjson"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
)

func (g *materializer) values(reference *mapping.Reference, record document.Value) []document.Value {
	values := slices.DeleteFunc(reference.Path.Select(nil, record), document.Value.IsAbsent)
	for _, step := range reference.Embedded {
		var next []document.Value
		for _, value := range values {
			if found, err := g.step(step, value); g.valid(err == nil) {
				next = append(next, found...)
			}
		}
		values = slices.DeleteFunc(next, document.Value.IsAbsent)
	}
	return values
}

func (g *materializer) step(step mapping.EmbeddedStep, value document.Value) ([]document.Value, error) {
	var texts []string
	if step.Map != nil {
		for _, term := range g.terms(step.Map, value, nil) {
			texts = append(texts, term.Value)
		}
		return asValues(texts), nil
	}
	form, err := document.AppendForm(nil, value)
	switch {
	case step.Format == mapping.JSON && value.Type != bson.TypeString:
		return step.Path.Select(nil, value), nil
	case err != nil || strings.TrimSpace(string(form)) == "":
	case step.Format == mapping.JSON:
		parsed, err := extjson.ParseValue(form)
		return step.Path.Select(nil, parsed), err
	case step.Format == mapping.XML:
		texts, err = xmlTexts(string(form), step)
	default:
		texts, err = cells(string(form), step)
	}
	return asValues(texts), err
}

func cells(text string, step mapping.EmbeddedStep) (found []string, err error) {
	reader := csv.NewReader(strings.NewReader(text))
	if reader.FieldsPerRecord = -1; step.Format == mapping.TSV {
		reader.Comma = '\t'
		reader.LazyQuotes = true
	}
	rows, err := reader.ReadAll()
	wanted := -1
	if index, err := strconv.Atoi(step.Expression); err == nil {
		wanted = index
	}
	for line, row := range rows {
		isHeader := line == 0 && wanted < 0
		for i, cell := range row {
			if isHeader && wanted < 0 && strings.TrimSpace(cell) == step.Expression {
				wanted = i
			} else if !isHeader && i == wanted && cell != "" {
				found = append(found, cell)
			}
		}
	}
	return found, err
}

// xmlTexts evaluates the path on the document or, if that gives nothing, on its element.
func xmlTexts(text string, step mapping.EmbeddedStep) (texts []string, err error) {
	root, err := xmlquery.Parse(strings.NewReader(text))
	if err != nil {
		return nil, err
	}
	element := xmlquery.FindOne(root, "*")
	if element == nil {
		return nil, errors.New("no element")
	}
	if texts = xpathTexts(root, step); len(texts) == 0 {
		texts = xpathTexts(element, step)
	}
	return texts, nil
}

func xpathTexts(top *xmlquery.Node, step mapping.EmbeddedStep) (texts []string) {
	result := xpath.MustCompile(step.Expression).Evaluate(xmlquery.CreateXPathNavigator(top))
	if number, isNumber := result.(float64); isNumber {
		return []string{strconv.FormatFloat(number, 'f', -1, 64)}
	}
	if _, isNodes := result.(*xpath.NodeIterator); !isNodes {
		return slices.DeleteFunc([]string{fmt.Sprint(result)}, func(text string) bool { return text == "" })
	}
	for _, node := range xmlquery.Find(top, step.Expression) {
		if node.Type == xmlquery.ElementNode && (step.Markup || xmlquery.FindOne(node, "*") != nil) {
			texts = append(texts, node.OutputXML(true))
		} else {
			texts = append(texts, node.InnerText())
		}
	}
	return texts
}

func (g *materializer) pushDown(inner, outer document.Value, pushDowns []mapping.PushDown) document.Value {
	if len(pushDowns) == 0 {
		return inner
	}
	var fields bson.D
	replaced := map[string]bool{}
	for _, pushDown := range pushDowns {
		replaced[pushDown.As] = true
		values := []document.Value{inner}
		if pushDown.As != mapping.SelfField {
			values = g.values(pushDown.Reference, outer)
		}
		var array bson.A
		for _, value := range values {
			array = append(array, value.Raw())
		}
		if len(array) == 1 {
			fields = append(fields, bson.E{Key: pushDown.As, Value: array[0]})
		} else if len(array) > 1 {
			fields = append(fields, bson.E{Key: pushDown.As, Value: array})
		}
	}
	for own := inner.Elements(); inner.Type == bson.TypeEmbeddedDocument && own.Next(); {
		if !replaced[string(own.Name)] {
			fields = append(fields, bson.E{Key: string(own.Name), Value: own.Value.Raw()})
		}
	}
	return marshal(append(bson.D{}, fields...))
}

func asValues(texts []string) (values []document.Value) {
	for _, text := range texts {
		values = append(values, marshal(text))
	}
	return values
}

// marshal takes only strings and well-formed values, which cannot fail.
func marshal[T string | bson.D](value T) document.Value {
	valueType, data, err := bson.MarshalValue(value)
	if err != nil {
		panic(err)
	}
	return document.Value{Type: valueType, Data: data}
}
