package subprocess

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"time"

	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/redact"
)

// A browser that has run for this long has started. An opener that fails does so sooner.
const settled = 5 * time.Second

// Browse opens url with the first command in $BROWSER that works, or if that is
// not set with the system's opener. It may take some seconds to tell.
func (r Runner) Browse(url string) error {
	commands := splitList(os.Getenv("BROWSER"))
	if len(commands) == 0 {
		commands = []string{opener()}
	}
	var problems []string
	for _, command := range commands {
		argv, err := browserArgs(command, url)
		if err == nil {
			err = r.launch(argv)
		}
		if err == nil {
			return nil
		}
		if e, ok := errors.AsType[*exec.Error](err); ok {
			err = e.Err
		}
		problems = append(problems, fmt.Sprintf("%s: %v", command, err))
	}
	return errors.New(strings.Join(problems, "; "))
}

func opener() string {
	switch runtime.GOOS {
	case "darwin":
		return "open"
	case "windows":
		return "rundll32 url.dll,FileProtocolHandler"
	default:
		return "xdg-open"
	}
}

// splitList splits $BROWSER as PATH is split, but not inside quotes, a URL or a host:port.
func splitList(list string) (commands []string) {
	var quote rune
	start := 0
	for i, c := range list {
		switch {
		case c == quote:
			quote = 0
		case quote == 0 && (c == '"' || c == '\'' && runtime.GOOS != "windows"):
			quote = c
		case quote == 0 && c == os.PathListSeparator && !strings.HasPrefix(list[i+1:], "//") && strings.IndexAny(list[i+1:], "0123456789") != 0:
			commands, start = append(commands, strings.TrimSpace(list[start:i])), i+1
		}
	}
	return slices.DeleteFunc(append(commands, strings.TrimSpace(list[start:])), func(command string) bool { return command == "" })
}

// browserArgs puts url in place of each %s of command, or else at its end. No shell is involved.
func browserArgs(command, url string) ([]string, error) {
	if path, err := input.Path(command); err == nil {
		if _, err := exec.LookPath(path); err == nil {
			return []string{path, url}, nil // whatever spaces it has
		}
	}
	argv, err := words(command)
	if err != nil || len(argv) == 0 {
		return nil, errors.New("it is not a well-formed command")
	}
	if argv[0], err = input.Path(argv[0]); err != nil {
		return nil, err
	}
	placed := false
	for i, arg := range argv[1:] {
		placed = placed || strings.Contains(strings.ReplaceAll(arg, "%%", ""), "%s")
		argv[i+1] = strings.NewReplacer("%%", "%", "%s", url).Replace(arg)
	}
	if !placed {
		argv = append(argv, url)
	}
	return argv, nil
}

func (r Runner) launch(argv []string) error {
	cmd := exec.Command(argv[0], argv[1:]...) //nolint:gosec,noctx // The user's own browser, which outlives us.
	// A Ctrl-C for gridauth must not close the browser.
	cmd.Env, cmd.SysProcAttr = redact.Environ(r.Secrets...), apart()
	if err := cmd.Start(); err != nil {
		return err
	}
	ended := make(chan error, 1)
	go func() { ended <- cmd.Wait() }()
	select {
	case err := <-ended:
		return err
	case <-time.After(settled):
		return nil
	}
}
