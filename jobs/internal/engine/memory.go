package engine

import "github.com/KimMachineGun/automemlimit/memlimit"

const (
	// fallbackMemory is the bound on a system that does not tell its size.
	fallbackMemory = 2 << 30
	// baseMemory is for the program itself, the sources' batches and the sinks' buffers.
	baseMemory = 80 << 20
)

// MachineMemory returns the default bound: half the machine's memory, which a database often shares, or three
// quarters of a cgroup's limit if that is less.
func MachineMemory() int64 {
	bound := uint64(fallbackMemory)
	if total, err := memlimit.FromSystem(); err == nil {
		bound = total / 2
	}
	if limit, err := memlimit.FromCgroup(); err == nil {
		bound = min(bound, limit/4*3)
	}
	return int64(bound)
}

// RowMemory returns how much of the process's bound the operators may fill with rows. Half of what the base
// leaves is kept free, since tables grow by copying and the garbage collector needs room to work in.
// A bound of zero stands for MachineMemory.
func RowMemory(bound int64) int64 {
	if bound == 0 {
		bound = MachineMemory()
	}
	return max((bound-baseMemory)/2, bound/8, 1)
}
