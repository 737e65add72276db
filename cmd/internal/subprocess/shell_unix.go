//go:build unix

package subprocess

import (
	"context"
	"errors"
	"os/exec"
	"syscall"

	"github.com/mattn/go-shellwords"
)

func shell(ctx context.Context, command string) *exec.Cmd {
	return exec.CommandContext(ctx, "/bin/sh", "-c", command) //nolint:gosec // Running the user's command is the point.
}

// run runs cmd so that, if ctx ends it, it ends its children too.
func run(ctx context.Context, cmd *exec.Cmd, onTerminal bool) error {
	if !onTerminal {
		cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
		cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
		return cmd.Run()
	}
	// To use the terminal it must stay in our process group, so its children are found one by one.
	var family []int
	kill := func() {
		for _, pid := range family {
			_ = syscall.Kill(pid, syscall.SIGKILL) // it may have ended
		}
		family = nil
	}
	cmd.Cancel = func() error {
		// After Ctrl-C, which it has had too, it gets cmd.WaitDelay to tidy up.
		if family = descendants(cmd.Process.Pid, children()); errors.Is(ctx.Err(), context.DeadlineExceeded) {
			kill()
		}
		return nil
	}
	defer kill()
	return cmd.Run()
}

// descendants returns pid and every process under it, parents first.
func descendants(pid int, children map[int][]int) []int {
	family := []int{pid}
	for i := 0; i < len(family); i++ {
		family = append(family, children[family[i]]...)
		delete(children, family[i])
	}
	return family
}

func words(command string) ([]string, error) { return shellwords.Parse(command) }

// apart keeps the terminal's signals from a process.
func apart() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setsid: true} }
