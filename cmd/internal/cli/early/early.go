// Package early runs before the init functions of the libraries, to keep them from
// slowing every command. It hides two environment variables from them, and main puts those back.
//
// Do not add an import of anything that imports os. Go initialises this package
// before the libraries only because it needs nothing but syscall.
package early

import "syscall"

// A variable is an environment variable as the user had it.
type variable struct {
	name   string
	value  string
	wasSet bool
}

// hidden is written only by init.
var hidden []variable

func init() {
	// With any other TERM, Bubble Tea asks the terminal for its background colour,
	// and waits five seconds on one that does not answer.
	hide("TERM", "dumb")
	// The clipboard library would search every folder of PATH for five programs. No prompt uses it.
	hide("PATH", "")
}

// hide gives a variable a temporary value, until [Restore] is called.
func hide(name, temporary string) {
	value, wasSet := syscall.Getenv(name)
	hidden = append(hidden, variable{name: name, value: value, wasSet: wasSet})
	_ = syscall.Setenv(name, temporary)
}

// Restore puts the real environment back. Call it first thing in main.
func Restore() {
	for _, v := range hidden {
		if v.wasSet {
			_ = syscall.Setenv(v.name, v.value)
		} else {
			_ = syscall.Unsetenv(v.name)
		}
	}
}
