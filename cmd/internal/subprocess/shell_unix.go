//go:build unix

package subprocess

import (
	"context"
	"os/exec"
	"syscall"
)

// shell returns command for sh. A detached one gets a process group, so that a
// time-out ends its children too; one that uses the terminal must stay in ours.
func shell(ctx context.Context, command string, detached bool) *exec.Cmd {
	cmd := exec.CommandContext(ctx, "/bin/sh", "-c", command) //nolint:gosec // Running the user's command is the point.
	if detached {
		cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
		cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	}
	return cmd
}
