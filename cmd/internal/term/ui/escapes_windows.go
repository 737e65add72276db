package ui

import (
	"os"

	"github.com/muesli/termenv"
)

// enableEscapes turns on escape sequences in a Windows console, and reports whether that worked.
func enableEscapes(f *os.File) bool {
	_, err := termenv.EnableVirtualTerminalProcessing(termenv.NewOutput(f))
	return err == nil
}

const controllingTerminal = "CONIN$"
