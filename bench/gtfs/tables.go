package gtfs

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"time"
)

// The benchmark's queries name the agency CRTM, the route 4__1___, stops called Doctor, latitudes around 40.4,
// and days in March and July 2017. The values here are chosen so that each of those filters keeps some rows and
// drops others.

func (d *Data) tables() []table {
	return []table{
		d.agencyTable(), d.feedTable(), d.routeTable(), d.tripTable(), d.stopTable(),
		d.stopTimeTable(), d.frequencyTable(), d.calendarTable(), d.calendarDateTable(), d.shapeTable(),
	}
}

func agencyID(i int) string {
	if i == 0 {
		return "CRTM"
	}
	return fmt.Sprint("OP", i)
}

func routeID(i int) string { return fmt.Sprintf("4__%d___", i+1) }
func tripID(i int) string  { return fmt.Sprintf("4_T%d_L%d", i, i/tripsPerRoute+1) }
func stopID(i int) string  { return fmt.Sprint("par_4_", i) }
func shapeID(i int) string {
	return fmt.Sprintf("4__%d____%d__IT_1", i/shapesPerRoute+1, i%shapesPerRoute+1)
}
func serviceID(i int) string { return fmt.Sprint("4_S", i) }

func clock(seconds int) string {
	return fmt.Sprintf("%02d:%02d:%02d", seconds/3600, seconds/60%60, seconds%60)
}

// around returns a coordinate with six decimals.
func around(random *rand.Rand, centre float64) float64 {
	return math.Round((centre+(random.Float64()-0.5)/5)*1e6) / 1e6
}

// unless leaves a field out.
func unless(missing bool, value string) any {
	if missing {
		return nil
	}
	return value
}

var (
	placeKinds = strings.Fields("Plaza Avenida Puerta Doctor Parque Glorieta Estación Colonia Puente")
	placeNames = strings.Fields("Almendro Alba Río Olmos Peñalta Mirador Álamo Norte Cañada Molino Sur Encinar")
)

func place(random *rand.Rand) string {
	return placeKinds[random.IntN(len(placeKinds))] + " " + placeNames[random.IntN(len(placeNames))]
}

func (d *Data) agencyTable() table {
	fields := strings.Fields("agency_id agency_name agency_url agency_timezone agency_lang agency_phone agency_fare_url")
	return table{"AGENCY", fields, fields[:1], d.agencies, func(i int, _ *rand.Rand) []any {
		site := "http://example.org/operators/" + agencyID(i)
		return []any{
			agencyID(i), "Operator " + agencyID(i), site, "Europe/Madrid", "es",
			unless(i%3 == 1, fmt.Sprintf("555 %04d", i)), site + "/fares",
		}
	}}
}

func (d *Data) feedTable() table {
	fields := strings.Fields("feed_publisher_name feed_publisher_url feed_lang feed_start_date feed_end_date feed_version")
	return table{"FEED_INFO", fields, nil, d.agencies, func(i int, _ *rand.Rand) []any {
		return []any{"Publisher " + agencyID(i), "http://example.org/feeds/" + agencyID(i), "es", "2016-01-01", "2018-12-31", "v3"}
	}}
}

func (d *Data) routeTable() table {
	fields := strings.Fields(`route_id agency_id route_short_name route_long_name route_desc route_type route_url
		route_color route_text_color`)
	return table{"ROUTES", fields, fields[:2], d.routes, func(i int, random *rand.Rand) []any {
		return []any{
			routeID(i), agencyID(i % d.agencies), fmt.Sprint("L", i+1), place(random) + " - " + place(random),
			unless(i%2 == 1, `The "`+place(random)+`" line, both ways`), int32(1), "http://example.org/lines/" + routeID(i),
			fmt.Sprintf("C%05X", random.IntN(1<<20)), "FFFFFF",
		}
	}}
}

func (d *Data) tripTable() table {
	fields := strings.Fields(`trip_id route_id service_id shape_id trip_headsign trip_short_name direction_id block_id
		wheelchair_accessible`)
	return table{"TRIPS", fields, fields[:4], d.routes * tripsPerRoute, func(i int, random *rand.Rand) []any {
		route, direction := i/tripsPerRoute, i%shapesPerRoute
		return []any{
			tripID(i), routeID(route), serviceID(i % d.services), shapeID(route*shapesPerRoute + direction), place(random),
			unless(i%4 == 3, fmt.Sprint("T", i)), int32(direction), unless(i%3 != 0, fmt.Sprint("B", i/3)), int32(random.IntN(3)),
		}
	}}
}

// stopTable makes runs of four: a station, then its two platforms and its entrance.
func (d *Data) stopTable() table {
	fields := strings.Fields(`stop_id parent_station stop_code stop_name stop_desc stop_lat stop_lon zone_id stop_url
		location_type stop_timezone wheelchair_boarding`)
	locationTypes := []int32{1, 0, 0, 2}
	return table{"STOPS", fields, fields[:2], d.routes * stopsPerRoute, func(i int, random *rand.Rand) []any {
		return []any{
			stopID(i), unless(i%4 == 0, stopID(i-i%4)), fmt.Sprint("c", i), place(random),
			unless(i%5 == 0, fmt.Sprintf("%s, %d", place(random), 1+random.IntN(200))), around(random, 40.42), around(random, -3.7),
			string(rune('A' + random.IntN(3))), "http://example.org/stops/" + stopID(i), locationTypes[i%4],
			unless(i%4 != 0, "Europe/Madrid"), int32(i % 3),
		}
	}}
}

func (d *Data) stopTimeTable() table {
	fields := strings.Fields(`trip_id stop_id arrival_time departure_time stop_sequence stop_headsign pickup_type
		drop_off_type shape_dist_traveled`)
	return table{"STOP_TIMES", fields, fields[:2], d.routes * tripsPerRoute * stopsPerTrip, func(i int, random *rand.Rand) []any {
		trip, sequence := i/stopsPerTrip, i%stopsPerTrip
		stop, arrival := trip/tripsPerRoute*stopsPerRoute+random.IntN(stopsPerRoute), sequence*150+1+random.IntN(60)
		return []any{
			tripID(trip), stopID(stop), clock(arrival), clock(arrival + 20), int32(sequence), unless(i%2 == 0, place(random)),
			int32(random.IntN(2)), int32(random.IntN(2)), float64(sequence*800) + 0.5,
		}
	}}
}

func (d *Data) frequencyTable() table {
	fields := strings.Fields("trip_id start_time end_time headway_secs exact_times")
	return table{"FREQUENCIES", fields, fields[:1], d.routes * tripsPerRoute * frequenciesPerTrip, func(i int, random *rand.Rand) []any {
		const period = 9000
		start := 6*3600 + i%frequenciesPerTrip*period
		return []any{tripID(i / frequenciesPerTrip), clock(start), clock(start + period), int32(120 + 30*random.IntN(20)), i%5 == 0}
	}}
}

func (d *Data) calendarTable() table {
	fields := strings.Fields("service_id monday tuesday wednesday thursday friday saturday sunday start_date end_date")
	const weekly = servicesPerGroup - 1
	return table{"CALENDAR", fields, fields[:1], d.services / servicesPerGroup * weekly, func(i int, _ *rand.Rand) []any {
		kind, end := i%weekly, "2017-12-31"
		if kind == 2 {
			end = "2017-05-31"
		}
		workday := kind < 2
		return []any{
			serviceID(i/weekly*servicesPerGroup + kind), workday, workday, workday, workday, kind == 1, kind == 2, kind == 3,
			"2016-01-01", end,
		}
	}}
}

// calendarDateTable has a day in every fifth week up to 2 July 2017, which every second service adds and the
// others remove.
func (d *Data) calendarDateTable() table {
	fields := strings.Fields("service_id date exception_type")
	last := time.Date(2017, time.July, 2, 0, 0, 0, 0, time.UTC)
	return table{"CALENDAR_DATES", fields, fields[:1], d.services * datesPerService, func(i int, _ *rand.Rand) []any {
		service, back := i/datesPerService, i%datesPerService
		return []any{serviceID(service), last.AddDate(0, 0, -35*back).Format(time.DateOnly), (service+back)%2 == 0}
	}}
}

func (d *Data) shapeTable() table {
	fields := strings.Fields("shape_id shape_pt_sequence shape_pt_lat shape_pt_lon shape_dist_traveled")
	return table{"SHAPES", fields, fields[:1], d.routes * shapesPerRoute * pointsPerShape, func(i int, random *rand.Rand) []any {
		sequence := i % pointsPerShape
		return []any{shapeID(i / pointsPerShape), int32(sequence), around(random, 40.36), around(random, -3.7), float64(sequence*8) + 0.25}
	}}
}
