package gtfs

import (
	"slices"
	"strings"

	"github.com/quadrille-rdf/quadrille/bench/dataset"
)

// primaryKeys are those of the benchmark's own schema.
var primaryKeys = map[string]string{
	"AGENCY": "agency_id", "FEED_INFO": "feed_publisher_name", "ROUTES": "route_id", "TRIPS": "trip_id", "STOPS": "stop_id",
	"STOP_TIMES": "trip_id stop_id arrival_time", "FREQUENCIES": "trip_id start_time", "CALENDAR": "service_id",
	"CALENDAR_DATES": "service_id date", "SHAPES": "shape_id shape_pt_sequence",
}

// Tables returns the collections as relational tables. A column has the type of its values, and dates are text.
func (d *Data) Tables() (tables []dataset.Table) {
	for _, collection := range d.Collections() {
		table := dataset.Table{Name: collection.Name, Key: strings.Fields(primaryKeys[collection.Name])}
		table.Rows = func(yield func([]any) bool) {
			for document := range collection.Documents {
				row := make([]any, len(collection.Fields))
				for _, field := range document {
					row[slices.Index(collection.Fields, field.Key)] = field.Value
				}
				if !yield(row) {
					return
				}
			}
		}
		for _, name := range collection.Fields {
			table.Columns = append(table.Columns, dataset.Column{
				Name: name, Type: dataset.Name, Nullable: !slices.Contains(table.Key, name),
				Indexed: slices.Contains(collection.Indexes, name) && name != table.Key[0],
			})
		}
		inferTypes(table)
		tables = append(tables, table)
	}
	return tables
}

func inferTypes(table dataset.Table) {
	const sampled = 100
	rows := 0
	for row := range table.Rows {
		for i, value := range row {
			switch value.(type) {
			case int32:
				table.Columns[i].Type = dataset.Integer
			case float64:
				table.Columns[i].Type = dataset.Double
			case bool:
				table.Columns[i].Type = dataset.Boolean
			}
		}
		if rows++; rows == sampled {
			return
		}
	}
}

// R2RML returns the mapping of Tables, which gives the graph of Mapping.
func R2RML() string {
	return strings.NewReplacer(
		"rml:logicalSource [ rml:source", "rr:logicalTable [ rr:tableName", `.csv" ; rml:referenceFormulation ql:CSV`, `"`, "rml:reference", "rr:column",
	).Replace(Mapping(dataset.CSV))
}
