// Package cmdline writes gridauth command lines for people to paste.
package cmdline

import (
	"slices"
	"strings"
)

// A Scope is the global flags that another command needs in order to reach the
// same place as this one.
type Scope struct {
	// Environment chooses the Grid and the keystore, and Account the account.
	Environment, Account []string
}

// Args returns a command with the flags of the scope before it.
func (s Scope) Args(command ...string) []string {
	if command[0] == "accounts" { // those look beyond one account
		s.Account = nil
	}
	return slices.Concat(s.Environment, s.Account, command)
}

// Suggest returns a command to run next. The words of command have no spaces;
// args, which follow them, may be any text.
func (s Scope) Suggest(command string, args ...string) string {
	return Join(s.Args(append(strings.Fields(command), args...)...))
}

// Join returns gridauth with args, as they would be typed in a POSIX shell.
func Join(args []string) string {
	words := []string{"gridauth"}
	for _, arg := range args {
		if !Plain(arg) {
			arg = "'" + strings.ReplaceAll(arg, "'", `'\''`) + "'"
		}
		words = append(words, arg)
	}
	return strings.Join(words, " ")
}

// Plain reports whether a shell takes word as it is.
func Plain(word string) bool {
	return word != "" && strings.Trim(word, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789@+=:,./_-") == ""
}
