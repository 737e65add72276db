// Package cmdline writes gridauth command lines for people to paste.
package cmdline

import (
	"runtime"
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
	if command[0] == "accounts" && (len(command) < 2 || command[1] != "show") { // the others look beyond one account
		s.Account = nil
	}
	return slices.Concat(s.Environment, s.Account, command)
}

// Suggest returns a command to run next. The words of command have no spaces;
// args, which follow them, may be any text.
func (s Scope) Suggest(command string, args ...string) string {
	return Join(s.Args(append(strings.Fields(command), args...)...))
}

// Join returns gridauth with args, as [Words] does.
func Join(args []string) string { return Words(append([]string{"gridauth"}, args...)) }

// Words returns a command line, each of whose words has been through [Quote].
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
	// There a comma makes an array, a leading @ spreads one, and -a.b or -a:b is two words.
	parameter := strings.HasPrefix(word, "-") && strings.ContainsAny(word, ".:")
	if Plain(word) && word[0] != '@' && !strings.Contains(word, ",") && !parameter {
		return word
	}
	// A curly quote ends a string as a straight one does, and is doubled likewise.
	return "'" + strings.NewReplacer("'", "''", "‘", "‘‘", "’", "’’", "‚", "‚‚", "‛", "‛‛").Replace(word) + "'"
}

// Export returns the line that sets a variable, whose value has no quotes or
// spaces. It is for PowerShell only where a person will paste it on Windows:
// a script that reads it there is a POSIX one.
func Export(name, value string, toPaste bool) string {
	if toPaste && runtime.GOOS == "windows" {
		return "$env:" + name + " = '" + value + "'"
	}
	return "export " + name + "=" + value
}

// Plain reports whether a shell takes word as it is.
func Plain(word string) bool {
	return word != "" && strings.Trim(word, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789@+=:,./_-") == ""
}
