//go:build !linux

package sqld

import "os/exec"

func confine(*exec.Cmd) error { return nil }
