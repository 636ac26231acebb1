// Package dumps holds the tests of dumps as operators run them: on a schedule, to NATS, as snapshots, in parts and
// on Spark.
//
// It is not a supported API; use package jobs.
package dumps
