package input

import (
	"os"
	"os/user"
	"regexp"
	"runtime"
	"strings"
	"sync"
)

// Path returns the path that s stands for.
//
// A shell does not expand a value that is in quotes, after --flag=, or in the
// settings of a service or a container. So Path drops quotes and padding, and
// expands a first element that is ~, ~USER, $NAME, ${NAME} or %NAME%. If a file
// exists at s as it is written, and none at the expanded path, it returns s.
func Path(s string) (string, error) {
	expanded, err := expand(s)
	if err == nil && (expanded == s || exists(expanded)) {
		return expanded, nil
	}
	if exists(s) {
		return s, nil
	}
	return expanded, err
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

func expand(s string) (string, error) {
	path := unquote(strings.TrimFunc(s, isBlank))
	if path == "" && s != "" {
		return "", Errorf("%q is an empty path", s)
	}
	first, rest := cutFirstElement(path)

	if first == "~" {
		home, err := os.UserHomeDir()
		if err != nil {
			return "", Errorf("cannot expand the ~ of %s: %v", path, err)
		}
		return home + rest, nil
	}
	// A name such as ~$list.csv, with no folder, is an editor's file and not a user.
	if username, ok := strings.CutPrefix(first, "~"); ok && rest != "" {
		owner, err := user.Lookup(username)
		if err != nil {
			return "", Errorf("cannot expand %s: there is no user named %s", path, username)
		}
		return owner.HomeDir + rest, nil
	}
	if name, ok := variableName(first); ok {
		value := os.Getenv(name)
		if value == "" {
			return "", Errorf("cannot expand %s: the variable %s is not set", path, name)
		}
		return value + rest, nil
	}
	return path, nil
}

// unquote removes one pair of matching quotes from around s.
func unquote(s string) string {
	for _, quote := range []string{`"`, "'"} {
		if len(s) > 1 && strings.HasPrefix(s, quote) && strings.HasSuffix(s, quote) {
			return s[1 : len(s)-1]
		}
	}
	return s
}

// cutFirstElement splits a path before its first separator.
func cutFirstElement(path string) (first, rest string) {
	separators := "/"
	if runtime.GOOS == "windows" {
		separators = `/\`
	}
	end := strings.IndexAny(path, separators)
	if end < 0 {
		return path, ""
	}
	return path[:end], path[end:]
}

// variablePattern matches $NAME, $env:NAME, ${NAME} and %NAME%.
var variablePattern = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^(?:\$(?:env:)?(\w+)|\$\{(\w+)\}|%(\w+)%)$`)
})

// variableName returns the name of the environment variable that element refers to, if it refers to one.
func variableName(element string) (string, bool) {
	if !strings.ContainsAny(element, "$%") || !variablePattern().MatchString(element) {
		return "", false
	}
	return variablePattern().ReplaceAllString(element, "$1$2$3"), true
}
