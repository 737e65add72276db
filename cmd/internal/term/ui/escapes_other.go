//go:build !windows

package ui

import "os"

// enableEscapes always succeeds: outside Windows, every terminal interprets escape sequences.
func enableEscapes(*os.File) bool { return true }

const controllingTerminal = "/dev/tty"
