package input

import (
	"os"
	"strings"
)

// Variable returns the value of an environment variable, without what a shell, a CI job or a
// container may have left around it: blanks, line ends, and one pair of quotes. Empty means unset.
func Variable(name string) string {
	value := strings.TrimFunc(os.Getenv(name), isBlank)
	inner := unquote(value)
	// In `"a" or "b"`, the first quote and the last are not a pair.
	if inner == value || strings.Contains(inner, value[:1]) {
		return value
	}
	return strings.TrimFunc(inner, isBlank)
}

// PathVariable is [Variable] for a path. It returns that as it was written, since
// [Path] tidies it, and also finds a file whose name really has the padding.
func PathVariable(name string) string {
	if Variable(name) == "" {
		return ""
	}
	return os.Getenv(name)
}
