package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"regexp"
	"strings"
	"time"
)

const (
	terminal = "xterm-256color"
	columns  = 80
	rows     = 36

	typingTime  = 120 * time.Millisecond
	readingTime = 3 * time.Second
)

// A cast is a recording in version 2 of asciinema's format.
type cast struct {
	frames []frame
	length time.Duration
}

type frame struct {
	at   time.Duration
	text string
}

// show adds text, and a pause after it.
func (c *cast) show(text string, pause time.Duration) {
	c.frames = append(c.frames, frame{at: c.length, text: text})
	c.length += pause
}

// typeLine adds a shell's prompt, and a line that is typed word by word.
func (c *cast) typeLine(line string) {
	for word := range strings.SplitAfterSeq("$ "+line+"\r\n", " ") {
		c.show(word, typingTime)
	}
}

// encode returns the file, with "support" for the user's name. It fails if the recording shows home.
func (c *cast) encode(username, home string) ([]byte, error) {
	// The name may follow the "m" that ends a change of colour.
	name := regexp.MustCompile(`(\b|\x1b\[[0-9;]*m)` + regexp.QuoteMeta(username) + `\b`)
	var file bytes.Buffer
	fmt.Fprintf(&file, `{"version": 2, "width": %d, "height": %d, "env": {"TERM": %q}}`+"\n", columns, rows, terminal)
	for _, f := range c.frames {
		if strings.Contains(f.text, home) {
			return nil, fmt.Errorf("the recording shows the path %s", home)
		}
		text, err := json.Marshal(name.ReplaceAllString(f.text, "${1}support"))
		if err != nil {
			return nil, err
		}
		fmt.Fprintf(&file, "[%.2f, \"o\", %s]\n", f.at.Seconds(), text)
	}
	return file.Bytes(), nil
}
