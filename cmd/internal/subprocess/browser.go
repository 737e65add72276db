package subprocess

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"time"

	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/redact"
)

// browserStartTime is how long to wait for a browser to fail. If it is still running then, it has started.
const browserStartTime = 5 * time.Second

// Browse opens url with the first command in $BROWSER that works. If that is
// not set, it uses the system's default browser. It may take some seconds to return.
//
// The usual libraries ignore $BROWSER, and hand the browser the whole environment, secrets included.
func (r Runner) Browse(url string) error {
	commands := splitList(os.Getenv("BROWSER"))
	if len(commands) == 0 {
		commands = []string{defaultBrowserCommand()}
	}
	var problems []string
	for _, command := range commands {
		err := r.startBrowser(command, url)
		if err == nil {
			return nil
		}
		if execErr, ok := errors.AsType[*exec.Error](err); ok {
			err = execErr.Err // without the name of the command, which is added below
		}
		problems = append(problems, fmt.Sprintf("%s: %v", command, err))
	}
	return errors.New(strings.Join(problems, "; "))
}

func defaultBrowserCommand() string {
	switch runtime.GOOS {
	case "darwin":
		return "open"
	case "windows":
		return "rundll32 url.dll,FileProtocolHandler"
	default:
		return "xdg-open"
	}
}

// splitList splits $BROWSER into commands as PATH is split, but not inside quotes, a URL or a host:port.
func splitList(list string) []string {
	var commands []string
	add := func(command string) {
		command = strings.TrimSpace(command)
		if command != "" {
			commands = append(commands, command)
		}
	}
	var openQuote rune // zero outside quotes
	start := 0
	for i, c := range list {
		switch {
		case openQuote != 0:
			if c == openQuote {
				openQuote = 0
			}
		case isQuote(c):
			openQuote = c
		case c == os.PathListSeparator && !continuesAddress(list[i+1:]):
			add(list[start:i])
			start = i + 1
		}
	}
	add(list[start:])
	return commands
}

func isQuote(c rune) bool {
	if c == '\'' {
		return runtime.GOOS != "windows"
	}
	return c == '"'
}

// continuesAddress reports whether the text after a colon is the rest of a URL, or a port.
func continuesAddress(text string) bool {
	startsWithDigit := text != "" && '0' <= text[0] && text[0] <= '9'
	return startsWithDigit || strings.HasPrefix(text, "//")
}

// browserArgs splits command into words, without a shell. It puts url in place
// of each %s, or at the end if there is none. %% stands for a percent sign.
func browserArgs(command, url string) ([]string, error) {
	// The whole command may be the path of a program, with spaces in it.
	if path, ok := asProgram(command); ok {
		return []string{path, url}, nil
	}
	words, err := splitWords(command)
	if err != nil || len(words) == 0 {
		return nil, errors.New("it is not a well-formed command")
	}
	program, err := input.Path(words[0])
	if err != nil {
		return nil, err
	}

	argv := []string{program}
	expand := strings.NewReplacer("%%", "%", "%s", url)
	hasURL := false
	for _, word := range words[1:] {
		if strings.Contains(strings.ReplaceAll(word, "%%", ""), "%s") {
			hasURL = true
		}
		argv = append(argv, expand.Replace(word))
	}
	if !hasURL {
		argv = append(argv, url)
	}
	return argv, nil
}

// asProgram returns command as a path, and reports whether there is a program there.
func asProgram(command string) (path string, ok bool) {
	path, err := input.Path(command)
	if err != nil {
		return "", false
	}
	_, err = exec.LookPath(path)
	return path, err == nil
}

// startBrowser runs one browser command, and waits until it ends or has clearly started.
func (r Runner) startBrowser(command, url string) error {
	argv, err := browserArgs(command, url)
	if err != nil {
		return err
	}
	cmd := exec.Command(argv[0], argv[1:]...) //nolint:gosec,noctx // The user's own browser, which outlives us.
	cmd.Env = redact.Environ(r.Secrets...)
	cmd.SysProcAttr = detached() // a Ctrl-C for gridauth must not close the browser
	if err := cmd.Start(); err != nil {
		return err
	}
	ended := make(chan error, 1)
	go func() { ended <- cmd.Wait() }()
	select {
	case err := <-ended:
		return err
	case <-time.After(browserStartTime):
		return nil
	}
}
