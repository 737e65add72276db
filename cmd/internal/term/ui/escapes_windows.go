package ui

import (
	"os"

	"github.com/muesli/termenv"
)

// enableEscapes has a Windows console interpret escape sequences, and reports whether it can.
func enableEscapes(f *os.File) bool {
	_, err := termenv.EnableVirtualTerminalProcessing(termenv.NewOutput(f))
	return err == nil
}

const controllingTerminal = "CONIN$"
