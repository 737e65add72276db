// Package cmdline writes gridauth command lines for people to paste.
//
// A line may be pasted into any shell, and may name something that a thief has named. So it
// holds only words that bash, zsh, fish, PowerShell and cmd all read alike, and other people's
// text never becomes a flag. [Quote] has the rule. Where a thing has an id, name it by that.
package cmdline

import (
	"runtime"
	"slices"
	"strings"
)

// A Scope is the global flags that another command needs in order to act on the
// same Grid and account as this one.
type Scope struct {
	// Environment has the flags that choose the Grid and the keystore.
	Environment []string
	// Account has the flags that choose the account.
	Account []string
	// Local is set if the Grid is the built-in emulator, by a flag, a variable or a profile.
	Local bool
}

// Args returns a command with the flags of the scope before it.
func (s Scope) Args(command ...string) []string {
	if !actsOnOneAccount(command) {
		return slices.Concat(s.Environment, command)
	}
	return slices.Concat(s.Environment, s.Account, command)
}

// actsOnOneAccount is false for the "accounts" commands, other than "show" and "provision".
func actsOnOneAccount(command []string) bool {
	if command[0] != "accounts" {
		return true
	}
	return len(command) > 1 && (command[1] == "show" || command[1] == "provision")
}

// Suggest returns a command line to run next.
//
// command is gridauth's own text, and has all the flags. Anything else in it must have been through [Quote].
// Each of args, which follow it, is one word. It may be anybody's text, and so is never a flag.
func (s Scope) Suggest(command string, args ...string) string {
	var words []string
	for _, word := range Split(command) {
		words = append(words, strings.Trim(word, `"`))
	}
	for _, arg := range args {
		words = append(words, Argument(arg))
	}
	return Join(s.Args(words...))
}

// Join is [Words] for the command that runs gridauth with args.
func Join(args []string) string {
	return Words(append([]string{"gridauth"}, args...))
}

// Words returns a command line. It keeps the flags in argv, so other
// people's text must be a flag's value or have been through [Argument].
func Words(argv []string) string {
	var words []string
	for _, word := range argv {
		if !isFlag(word) {
			word = Quote(word)
		}
		words = append(words, word)
	}
	return strings.Join(words, " ")
}

// Export returns the line that sets a variable. On Windows, a line for a person to paste
// is in PowerShell's syntax. A line for a script to read is in POSIX syntax everywhere.
func Export(name, value string, toPaste bool) string {
	word := Quote(value)
	if toPaste && runtime.GOOS == "windows" {
		return "$env:" + name + ` = "` + strings.Trim(word, `"`) + `"`
	}
	return "export " + name + "=" + word
}
