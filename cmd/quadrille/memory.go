package main

import (
	"cmp"
	"os"
	"runtime/debug"

	"github.com/quadrille-rdf/quadrille/jobs"
)

// unmanagedMemory is about what is resident beyond the Go runtime's own count: the pages of the program.
const unmanagedMemory = 32 << 20

// minHeap is never written, so it takes no memory. It makes the garbage collector wait for a heap of some size,
// instead of running hundreds of times over the few megabytes that a streaming job holds.
var minHeap []byte

// boundMemory makes the garbage collector keep the whole process within the bound. The jobs keep their rows well
// below it. A library must not touch this setting, so it is the command's to make.
func boundMemory(bound int64) {
	bound = cmp.Or(bound, jobs.DefaultMemory())
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(max(bound*9/10-unmanagedMemory, 2*unmanagedMemory))
	}
	minHeap = make([]byte, min(bound/64, 16<<20))
}
