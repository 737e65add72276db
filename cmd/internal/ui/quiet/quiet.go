// Package quiet stops Bubble Tea's init from asking the terminal for its
// background colour, which stalls every command for five seconds on a terminal
// that does not answer.
//
// The query is skipped for TERM=dumb. This package imports only syscall, so Go
// initialises it before anything that imports os; do not add an import.
package quiet

import "syscall"

var term, wasSet = syscall.Getenv("TERM")

func init() { _ = syscall.Setenv("TERM", "dumb") }

// Restore puts the real TERM back. Call it first thing in main.
func Restore() {
	if wasSet {
		_ = syscall.Setenv("TERM", term)
	} else {
		_ = syscall.Unsetenv("TERM")
	}
}
