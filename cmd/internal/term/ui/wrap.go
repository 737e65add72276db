package ui

import (
	"regexp"
	"runtime"
	"strings"
	"sync"

	"github.com/charmbracelet/x/ansi"
	"github.com/muesli/reflow/wordwrap"

	"gridauth/cmd/internal/cmdline"
)

// wrapIndent starts each line of a message after the first.
const wrapIndent = "  "

// commandAtEnd matches a command to paste, which is a whole line or follows a colon.
var commandAtEnd = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?:^ *|: )((?:gridauth|sudo) (?:"[^"]*"|[^;'"])*)$`)
})

// wrap breaks text into lines of at most width columns. It breaks only at spaces, so that an id stays whole.
func wrap(text string, width int) string {
	w := wordwrap.NewWriter(width)
	w.Breakpoints = nil          // the default is a hyphen
	_, _ = w.Write([]byte(text)) // it writes to memory
	_ = w.Close()
	return w.String()
}

// wrapIndented wraps text so that it fits in width after indent, and indents every line but the first.
func wrapIndented(text string, width int, indent string) string {
	wrapped := wrap(text, width-len(indent))
	return strings.ReplaceAll(wrapped, "\n", "\n"+indent)
}

// fit breaks a line of a message between words, if it is too wide for the terminal.
func (s stream) fit(line string) string {
	if s.terminal == nil {
		return line
	}
	return wrapMessage(line, s.width())
}

// wrapMessage breaks a line that is wider than width. A command at its end starts a new line.
func wrapMessage(line string, width int) string {
	if ansi.StringWidth(line) <= width {
		return line
	}
	prose, command := cutCommand(line)
	prose = wrapIndented(prose, width, wrapIndent)
	if command == "" {
		return prose
	}
	command = wrapCommand(command, width)
	if prose == "" {
		return command
	}
	return prose + "\n" + command
}

// cutCommand splits a line before the command at its end. The command is empty if there is none.
func cutCommand(line string) (prose, command string) {
	// A label such as "hint:" may have colour codes, which would hide its colon from the pattern.
	match := commandAtEnd().FindStringSubmatch(ansi.Strip(line))
	if match == nil {
		return line, ""
	}
	command = match[1]
	prose, found := strings.CutSuffix(line, command)
	if !found {
		return line, ""
	}
	return strings.TrimRight(prose, " "), command
}

// wrapCommand breaks a command into lines that a shell still reads as one command.
func wrapCommand(command string, width int) string {
	continuation := ` \`
	if runtime.GOOS == "windows" {
		continuation = " `"
	}
	words := cmdline.Split(command)
	args := words[1:]
	var b strings.Builder
	line := wrapIndent + words[0]
	for i, arg := range args {
		limit := width - len(continuation)
		if i == len(args)-1 {
			limit = width // the last line needs no continuation
		}
		if ansi.StringWidth(line+" "+arg) <= limit {
			line += " " + arg
			continue
		}
		b.WriteString(line + continuation + "\n")
		line = wrapIndent + wrapIndent + arg
	}
	b.WriteString(line)
	return b.String()
}
