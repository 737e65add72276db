package subprocess

import (
	"context"
	"os/exec"
	"syscall"
)

// shell returns command for cmd.exe, which must get its command line unescaped.
func shell(ctx context.Context, command string, _ bool) *exec.Cmd {
	cmd := exec.CommandContext(ctx, "cmd.exe")
	cmd.SysProcAttr = &syscall.SysProcAttr{CmdLine: `cmd.exe /S /C "` + command + `"`}
	return cmd
}
