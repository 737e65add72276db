package cmdline

import (
	"strings"
	"unicode"
)

// Placeholder stands in a command line for text that cannot safely be written there.
// gridauth refuses it as an argument, so a line that is pasted unchanged does nothing.
const Placeholder = "REPLACE_ME"

const (
	letters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
	// plainCharacters need no quotes in any shell.
	plainCharacters = letters + "0123456789@+=:./_-"
	// quotableCharacters mean themselves between double quotes in any shell, as do the letters of any language.
	quotableCharacters = plainCharacters + " ,'’()[]#?~"
)

// Argument returns text for a list of arguments, or the [Placeholder] if it could be read as a flag.
func Argument(text string) string {
	if text == "" || strings.HasPrefix(text, "-") {
		return Placeholder
	}
	return text
}

// Quote returns text as one word that every shell reads alike, and that is not a flag.
// If there is no such word, it returns the [Placeholder]. Nothing is ever escaped, since shells differ in that.
func Quote(text string) string {
	text = Argument(text)
	switch {
	case Plain(text):
		return text
	case strings.TrimFunc(text, isQuotable) == "":
		return `"` + text + `"`
	default:
		return Placeholder
	}
}

// Plain reports whether word needs no quotes in any shell.
func Plain(word string) bool {
	// Zsh expands =name, and PowerShell expands @name.
	expands := strings.HasPrefix(word, "=") || strings.HasPrefix(word, "@")
	return word != "" && !expands && strings.Trim(word, plainCharacters) == ""
}

func isQuotable(r rune) bool {
	return strings.ContainsRune(quotableCharacters, r) || unicode.In(r, unicode.Letter, unicode.Mark, unicode.Digit)
}

// isFlag reports whether word has the form of the flags that gridauth writes: -R, --local or --local=false.
func isFlag(word string) bool {
	name := strings.TrimSuffix(word, "=false")
	return strings.HasPrefix(name, "-") && strings.Trim(name, letters+"-") == ""
}

// Split returns the words of a line that this package wrote, each with its quotes.
func Split(line string) []string {
	inQuotes := false
	return strings.FieldsFunc(line, func(r rune) bool {
		if r == '"' {
			inQuotes = !inQuotes
		}
		return r == ' ' && !inQuotes
	})
}
