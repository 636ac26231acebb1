package gtfs

// resource is one triples map: a subject and a class for each row of a table.
type resource struct {
	Name, Table, Subject, Class string
	Properties                  []property
}

// property takes its object from a field. It is a plain literal unless one of the other members says otherwise.
type property struct {
	Name, Field string
	Datatype    string
	// IsIRI says that the field holds an IRI, and Codes that it holds a code, to be put in that namespace.
	IsIRI bool
	Codes string
	// Parents are joined where their ParentField equals Field. Such a join adds one triple for each row.
	Parents     []string
	ParentField string
}

func plain(name, field string) property { return property{Name: name, Field: field} }

func typed(name, field, datatype string) property {
	return property{Name: name, Field: field, Datatype: datatype}
}

func page(name, field string) property { return property{Name: name, Field: field, IsIRI: true} }

func coded(name, field, codes string) property {
	return property{Name: name, Field: field, Codes: codes}
}

func joined(name, field string, parents ...string) property {
	return property{Name: name, Field: field, Parents: parents, ParentField: field}
}

// resources keep what makes the benchmark's mappings hard: templates of several fields, a class that two tables
// give, a property with two parents, and SHAPES joined to itself on a field that 1,700 rows share.
var resources = []resource{
	{"agency", "AGENCY", "agency/{agency_id}", "Agency", []property{
		plain("name", "agency_name"), page("page", "agency_url"), plain("timeZone", "agency_timezone"),
		plain("language", "agency_lang"), plain("phone", "agency_phone"), page("fares", "agency_fare_url"),
	}},
	{"feed", "FEED_INFO", "feed/{feed_publisher_name}", "Feed", []property{
		plain("publisher", "feed_publisher_name"), page("page", "feed_publisher_url"), plain("language", "feed_lang"),
		typed("from", "feed_start_date", "date"), typed("until", "feed_end_date", "date"), plain("version", "feed_version"),
	}},
	{"route", "ROUTES", "route/{route_id}", "Route", []property{
		plain("shortName", "route_short_name"), plain("longName", "route_long_name"), plain("description", "route_desc"),
		coded("mode", "route_type", "mode"), page("map", "route_url"), plain("colour", "route_color"),
		plain("textColour", "route_text_color"), joined("agency", "agency_id", "agency"),
	}},
	{"trip", "TRIPS", "trip/{trip_id}", "Trip", []property{
		plain("sign", "trip_headsign"), plain("shortName", "trip_short_name"), typed("direction", "direction_id", "integer"),
		plain("block", "block_id"), coded("access", "wheelchair_accessible", "access"), joined("route", "route_id", "route"),
		joined("service", "service_id", "weeklyService", "datedService"), joined("shape", "shape_id", "shape"),
	}},
	{"stop", "STOPS", "stop/{stop_id}", "Stop", []property{
		plain("id", "stop_id"), plain("code", "stop_code"), plain("name", "stop_name"), plain("description", "stop_desc"),
		typed("latitude", "stop_lat", "double"), typed("longitude", "stop_lon", "double"), plain("zone", "zone_id"),
		page("page", "stop_url"), coded("kind", "location_type", "kind"), plain("timeZone", "stop_timezone"),
		coded("access", "wheelchair_boarding", "access"),
		{Name: "station", Field: "parent_station", Parents: []string{"stop"}, ParentField: "stop_id"},
	}},
	{"call", "STOP_TIMES", "call/{trip_id}-{stop_id}-{arrival_time}", "Call", []property{
		plain("arrival", "arrival_time"), plain("departure", "departure_time"), typed("position", "stop_sequence", "integer"),
		plain("sign", "stop_headsign"), coded("boarding", "pickup_type", "boarding"), coded("alighting", "drop_off_type", "alighting"),
		typed("distance", "shape_dist_traveled", "double"), joined("trip", "trip_id", "trip"), joined("stop", "stop_id", "stop"),
	}},
	{"frequency", "FREQUENCIES", "frequency/{trip_id}-{start_time}", "Frequency", []property{
		plain("start", "start_time"), plain("end", "end_time"), typed("headway", "headway_secs", "integer"),
		typed("exact", "exact_times", "boolean"), joined("trip", "trip_id", "trip"),
	}},
	{"weeklyService", "CALENDAR", "service/{service_id}", "Service", []property{joined("rule", "service_id", "weeklyRule")}},
	{"weeklyRule", "CALENDAR", "weekly-rule/{service_id}", "WeeklyRule", []property{
		typed("monday", "monday", "boolean"), typed("tuesday", "tuesday", "boolean"), typed("wednesday", "wednesday", "boolean"),
		typed("thursday", "thursday", "boolean"), typed("friday", "friday", "boolean"), typed("saturday", "saturday", "boolean"),
		typed("sunday", "sunday", "boolean"), typed("from", "start_date", "date"), typed("until", "end_date", "date"),
	}},
	{"datedService", "CALENDAR_DATES", "service/{service_id}", "Service", []property{joined("rule", "service_id", "datedRule")}},
	{"datedRule", "CALENDAR_DATES", "dated-rule/{service_id}-{date}", "DatedRule", []property{
		typed("date", "date", "date"), typed("runs", "exception_type", "boolean"),
	}},
	{"shape", "SHAPES", "shape/{shape_id}", "Shape", []property{joined("point", "shape_id", "point")}},
	{"point", "SHAPES", "point/{shape_id}-{shape_pt_sequence}", "Point", []property{
		typed("latitude", "shape_pt_lat", "double"), typed("longitude", "shape_pt_lon", "double"),
		typed("position", "shape_pt_sequence", "integer"), typed("distance", "shape_dist_traveled", "double"),
	}},
}

// triplesPerField says how many triples a value of each field adds to the graph.
func triplesPerField(table string) map[string]int {
	triples := map[string]int{}
	for _, resource := range resources {
		if resource.Table == table {
			for _, property := range resource.Properties {
				triples[property.Field]++
			}
		}
	}
	return triples
}
