package mongod

import "syscall"

// dieWithParent has the kernel end the server even if this process is killed.
func dieWithParent() *syscall.SysProcAttr { return &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} }
