//go:build unix

package ui

import (
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// inForeground reports whether this process is in the foreground job of terminal, which gets its Ctrl-C.
func inForeground(terminal *os.File) bool {
	foreground, err := unix.IoctlGetInt(int(terminal.Fd()), unix.TIOCGPGRP)
	ours, _ := unix.Getpgid(0) // a process can always ask about itself
	return err == nil && foreground == ours
}

// interruptJob sends the signal that terminal would have sent for Ctrl-C. It goes
// to the whole job, because a script stops only if its shell is interrupted too.
func interruptJob(terminal *os.File) error {
	if inForeground(terminal) {
		return unix.Kill(0, unix.SIGINT)
	}
	return unix.Kill(os.Getpid(), unix.SIGINT)
}

// DieOfInterrupt kills the process with SIGINT. The caller must have stopped catching that signal.
// Exiting would not do: a shell takes any exit code, even 130, to mean that the command
// has handled the Ctrl-C, and goes on with its script.
//
// It returns if no terminal could have sent the signal. It also returns in the
// first process of a container, which the signal cannot kill.
func DieOfInterrupt() {
	terminal, err := os.Open(controllingTerminal)
	if err != nil {
		return
	}
	defer func() { _ = terminal.Close() }()
	if !inForeground(terminal) || os.Getpid() == 1 {
		return
	}
	if err := unix.Kill(os.Getpid(), unix.SIGINT); err != nil {
		return
	}
	time.Sleep(time.Second) // the signal may be delivered to another thread, a moment later
}
