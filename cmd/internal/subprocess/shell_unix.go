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

// run runs cmd. If ctx ends first, it kills the command and all its children.
// Cmd.WaitDelay alone would kill only the shell, and leave the rest of a pipeline running.
func run(ctx context.Context, cmd *exec.Cmd, onTerminal bool) error {
	if onTerminal {
		return runOnTerminal(ctx, cmd)
	}
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error {
		return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) // a negative id means the process group
	}
	return cmd.Run()
}

// runOnTerminal runs a command that may use the terminal. Such a command must stay in
// our process group, so it cannot be killed as a group. Its children are found one by one.
func runOnTerminal(ctx context.Context, cmd *exec.Cmd) error {
	var toKill []int
	cmd.Cancel = func() error {
		pids := descendants(cmd.Process.Pid, childrenByParent())
		if errors.Is(ctx.Err(), context.DeadlineExceeded) {
			killAll(pids)
		} else {
			// The command got the user's Ctrl-C too. It has until cmd.WaitDelay to clean up.
			toKill = pids
		}
		return nil
	}
	err := cmd.Run()
	killAll(toKill)
	return err
}

// killChild kills a child and all that is under it, unless it is [detached].
func killChild(pid int, children map[int][]int) {
	if group, err := syscall.Getpgid(pid); err == nil && group == syscall.Getpgrp() {
		killAll(descendants(pid, children))
	}
}

func killAll(pids []int) {
	for _, pid := range pids {
		_ = syscall.Kill(pid, syscall.SIGKILL) // it may have ended already
	}
}

// descendants returns pid and every process under it, parents first.
func descendants(pid int, children map[int][]int) []int {
	found := []int{pid}
	for i := 0; i < len(found); i++ {
		parent := found[i]
		found = append(found, children[parent]...)
		delete(children, parent) // a reused id must not make this loop forever
	}
	return found
}

// splitWords splits a command into words as a POSIX shell does.
func splitWords(command string) ([]string, error) {
	return shellwords.Parse(command)
}

// detached returns the attributes of a process that does not get the terminal's signals.
func detached() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setsid: true}
}
