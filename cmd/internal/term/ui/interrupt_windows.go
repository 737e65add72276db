package ui

import (
	"os"

	"golang.org/x/sys/windows"
)

// inForeground is true of every process on a console.
func inForeground(*os.File) bool { return true }

// interruptJob sends the event that the console would have sent for Ctrl-C. It goes
// to every process there, because a script stops only if its shell is interrupted too.
func interruptJob(*os.File) error {
	return windows.GenerateConsoleCtrlEvent(windows.CTRL_C_EVENT, 0)
}

// DieOfInterrupt does nothing. After Ctrl-C, a Windows shell stops its script whatever the exit code.
func DieOfInterrupt() {}
