//go:build !windows

package ui

import "os"

// enableEscapes has nothing to do where every terminal interprets escape sequences.
func enableEscapes(*os.File) bool { return true }

const controllingTerminal = "/dev/tty"
