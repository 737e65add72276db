//go:build unix

package ui

import (
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// inForeground reports whether terminal is this process's own, and would send it a Ctrl-C.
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

// DieOfInterrupt ends the process by SIGINT, which nothing may still be catching.
// A shell takes an exit code, even 130, to mean that the command has dealt with
// the Ctrl-C, and goes on with its loop.
//
// It returns where no terminal could have sent the signal, and in the first
// process of a container, which the signal cannot kill.
func DieOfInterrupt() {
	terminal, err := os.Open(controllingTerminal)
	if err != nil {
		return
	}
	defer func() { _ = terminal.Close() }()
	if inForeground(terminal) && os.Getpid() != 1 && unix.Kill(os.Getpid(), unix.SIGINT) == nil {
		time.Sleep(time.Second) // another thread may be the one that takes it
	}
}
