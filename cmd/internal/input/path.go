package input

import (
	"os"
	"os/user"
	"regexp"
	"runtime"
	"strings"
	"sync"
)

// Path returns the path that s stands for. No shell has read a value that was
// in quotes, after --flag=, or in a service's or container's settings. So this
// drops quotes and padding, and expands a first element that is ~, ~USER, $NAME,
// ${NAME} or %NAME%. Where only the path as written exists, that is the one.
func Path(s string) (string, error) {
	meant, err := expand(s)
	if meant != s && (err != nil || !exists(meant)) && exists(s) {
		return s, nil
	}
	return meant, err
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

var variable = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^(?:\$(?:env:)?(\w+)|\$\{(\w+)\}|%(\w+)%)$`)
})

func expand(s string) (string, error) {
	path := strings.TrimFunc(s, blank)
	if n := len(path); n > 1 && path[0] == path[n-1] && (path[0] == '"' || path[0] == '\'') {
		path = path[1 : n-1]
	}
	first := path
	if i := strings.IndexFunc(path, func(r rune) bool { return r == '/' || r == '\\' && runtime.GOOS == "windows" }); i >= 0 {
		first = path[:i]
	}
	rest := path[len(first):]
	switch {
	case path == "" && s != "":
		return "", Errorf("%q is an empty path", s)
	case first == "~":
		home, err := os.UserHomeDir()
		if err != nil {
			return "", Errorf("cannot expand the ~ of %s: %v", path, err)
		}
		return home + rest, nil
	case strings.HasPrefix(first, "~") && rest != "":
		owner, err := user.Lookup(first[1:])
		if err != nil {
			return "", Errorf("cannot expand %s: there is no user named %s", path, first[1:])
		}
		return owner.HomeDir + rest, nil
	case strings.IndexAny(first, "$%") == 0 && variable().MatchString(first):
		name := variable().ReplaceAllString(first, "$1$2$3")
		if os.Getenv(name) == "" {
			return "", Errorf("cannot expand %s: the variable %s is not set", path, name)
		}
		return os.Getenv(name) + rest, nil
	default:
		return path, nil
	}
}
