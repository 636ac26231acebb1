package jobs

import "github.com/quadrille-rdf/quadrille/jobs/internal/engine"

// DefaultMemory returns what a Config.Memory of zero stands for: half the machine's memory, or three quarters of
// the cgroup's limit if that is less.
func DefaultMemory() int64 { return engine.MachineMemory() }
