// Package cmdline writes gridauth command lines for people to paste.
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

// Suggest returns a command line to run next. command is split at spaces.
// Each of args, which follow it, is one word and may be any text.
func (s Scope) Suggest(command string, args ...string) string {
	words := append(strings.Fields(command), args...)
	return Join(s.Args(words...))
}

// Join returns the command line that runs gridauth with args.
func Join(args []string) string {
	return Words(append([]string{"gridauth"}, args...))
}

// Words quotes each word with [Quote], and joins them into a command line.
func Words(argv []string) string {
	var words []string
	for _, arg := range argv {
		words = append(words, Quote(arg))
	}
	return strings.Join(words, " ")
}

// Quote returns a word as it is typed in a POSIX shell, or on Windows in PowerShell.
func Quote(word string) string {
	switch {
	case runtime.GOOS == "windows":
		return quotePowerShell(word)
	case Plain(word):
		return word
	default:
		return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
	}
}

func quotePowerShell(word string) string {
	isArray := strings.Contains(word, ",")
	isSplat := strings.HasPrefix(word, "@")
	// PowerShell splits -a.b or -a:b into two words.
	isSplit := strings.HasPrefix(word, "-") && strings.ContainsAny(word, ".:")
	if Plain(word) && !isArray && !isSplat && !isSplit {
		return word
	}
	// A curly quote ends a string just as a straight one does, so it is doubled too.
	doubleQuotes := strings.NewReplacer("'", "''", "‘", "‘‘", "’", "’’", "‚", "‚‚", "‛", "‛‛")
	return "'" + doubleQuotes.Replace(word) + "'"
}

// Export returns the line that sets a variable. The value must have no quotes or spaces.
// On Windows, a line for a person to paste is in PowerShell's syntax. A line for a
// script to read is in POSIX syntax everywhere.
func Export(name, value string, toPaste bool) string {
	if toPaste && runtime.GOOS == "windows" {
		return "$env:" + name + " = '" + value + "'"
	}
	return "export " + name + "=" + value
}

// Plain reports whether word needs no quotes in a POSIX shell.
func Plain(word string) bool {
	const safe = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789@+=:,./_-"
	return word != "" && strings.Trim(word, safe) == ""
}
