package ui

import (
	"regexp"
	"runtime"
	"strings"
	"sync"

	"github.com/charmbracelet/x/ansi"
)

// hang is the indent of the lines after the first.
const hang = "  "

var (
	// commandAtEnd matches a command to paste, which is a whole line or follows a colon.
	commandAtEnd = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`(?:^ *|: )((?:gridauth|sudo) (?:'[^']*'|\\'|[^;'])*)$`)
	})
	shellWord = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`(?:'[^']*'|\\'|[^ '])+`) })
)

// fit breaks a line of a message between words, if it is too wide for the terminal.
func (s stream) fit(line string) string {
	if s.terminal == nil {
		return line
	}
	return fit(line, s.width())
}

func fit(line string, width int) string {
	if ansi.StringWidth(line) <= width {
		return line
	}
	// The label of an error may be painted, and the command after it is not.
	prose, command := line, ""
	if m := commandAtEnd().FindStringSubmatch(ansi.Strip(line)); m != nil && strings.HasSuffix(line, m[1]) {
		prose, command = strings.TrimRight(strings.TrimSuffix(line, m[1]), " "), fitCommand(m[1], width)
	}
	prose = strings.ReplaceAll(wrap(prose, width-len(hang)), "\n", "\n"+hang)
	if prose == "" || command == "" {
		return prose + command
	}
	return prose + "\n" + command
}

// fitCommand breaks a command so that a shell still takes it for one.
func fitCommand(command string, width int) string {
	goesOn := ` \`
	if runtime.GOOS == "windows" {
		goesOn = " `"
	}
	words := shellWord().FindAllString(command, -1)
	done, line := "", hang+words[0]
	for i, word := range words[1:] {
		limit := width - len(goesOn)
		if i == len(words)-2 {
			limit = width
		}
		if ansi.StringWidth(line+" "+word) > limit {
			done, line = done+line+goesOn+"\n", hang+hang+word
		} else {
			line += " " + word
		}
	}
	return done + line
}
