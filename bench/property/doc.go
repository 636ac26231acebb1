// Package property has only tests. They compare the engine with the reference evaluator on random documents,
// mappings and queries, under settings that must never change an answer.
//
//	go test ./bench/property                                 a fixed range of seeds
//	go test ./bench/property -run Random -seed 5000 -seeds 1 one seed again
//	go test ./bench/property -run Random -seed 5000 -for 10m as many seeds as fit, with -timeout 0
//
// A failure is shrunk, and printed as an archive that becomes a regression case when saved in testdata.
//
// It is not a supported API; use package jobs.
package property
