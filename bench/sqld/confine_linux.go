package sqld

import (
	"os"
	"os/exec"
	"syscall"
)

const nobody = 65534

// confine has the kernel end the command if this process is killed. Root, whom the servers refuse, runs it as nobody.
func confine(command *exec.Cmd) error {
	command.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	if os.Geteuid() != 0 {
		return nil
	}
	command.SysProcAttr.Credential = &syscall.Credential{Uid: nobody, Gid: nobody}
	return os.Chown(command.Dir, nobody, nobody)
}
