// Package early runs before the init functions of the libraries, and keeps them
// from slowing every command.
//
// It imports only syscall, so Go initialises it before anything that
// imports os; do not add an import.
package early

import "syscall"

// A variable is one of the environment, as the user had it.
type variable struct {
	name, value string
	set         bool
}

var hidden []variable

func init() {
	// With any other TERM, Bubble Tea asks the terminal for its background colour,
	// and waits five seconds on one that does not answer.
	hide("TERM", "dumb")
	// The clipboard library would search every folder for five programs. No prompt uses it.
	hide("PATH", "")
}

func hide(name, standIn string) {
	value, set := syscall.Getenv(name)
	hidden = append(hidden, variable{name, value, set})
	_ = syscall.Setenv(name, standIn)
}

// Restore puts the real environment back. Call it first thing in main.
func Restore() {
	for _, v := range hidden {
		if v.set {
			_ = syscall.Setenv(v.name, v.value)
		} else {
			_ = syscall.Unsetenv(v.name)
		}
	}
}
