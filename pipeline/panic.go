package pipeline

import (
	"fmt"
	"runtime/debug"
)

// PanicError is a bug that ended one job, and not the process with all the others.
type PanicError struct{ Cause, Stack string }

func (e *PanicError) Error() string { return "internal error: " + e.Cause }

// Recover turns a panic into a *PanicError. Each goroutine that works for a job defers it.
func Recover(err *error) {
	if cause := recover(); cause != nil {
		*err = &PanicError{Cause: fmt.Sprint(cause), Stack: string(debug.Stack())}
	}
}
