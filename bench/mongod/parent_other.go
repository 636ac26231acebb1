//go:build !linux

package mongod

import "syscall"

// dieWithParent has no means outside Linux. The server stays in the process group, so Ctrl-C reaches it.
func dieWithParent() *syscall.SysProcAttr { return nil }
