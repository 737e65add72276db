//go:build unix

package ui

import (
	"bytes"
	"io"
	"unicode/utf8"

	"gridauth/cmd/internal/input"
)

// The keys that edit a line.
const (
	keyEnd       = 0x04 // Ctrl-D
	keyEarlyEnd  = 0x00 // what Linux makes of a Ctrl-D that was typed before the prompt
	keyBackspace = 0x08
	keyDelete    = 0x7f
	keyEraseLine = 0x15 // Ctrl-U
	keyEraseWord = 0x17 // Ctrl-W
)

// A lineEditor turns keys into lines as a terminal does, but has room for any secret.
type lineEditor struct {
	keys io.Reader
	// unread is the rest of the last line.
	unread []byte
}

func (e *lineEditor) Read(p []byte) (n int, err error) {
	if len(e.unread) == 0 {
		e.unread, err = e.nextLine()
	}
	n = copy(p, e.unread)
	e.unread = e.unread[n:]
	return n, err
}

// nextLine reads up to Enter or Ctrl-D. On an empty line, Ctrl-D is the end of input.
func (e *lineEditor) nextLine() ([]byte, error) {
	var line []byte
	var key [1]byte
	for {
		if _, err := io.ReadFull(e.keys, key[:]); err != nil {
			return nil, err
		}
		switch key[0] {
		case '\n':
			return append(line, '\n'), nil
		case keyEnd, keyEarlyEnd:
			if len(line) == 0 {
				return nil, io.EOF
			}
			return line, nil
		case keyBackspace, keyDelete:
			_, size := utf8.DecodeLastRune(line)
			line = line[:len(line)-size]
		case keyEraseLine:
			line = nil
		case keyEraseWord:
			line = line[:bytes.LastIndexByte(bytes.TrimRight(line, " "), ' ')+1]
		default:
			// A line past the limit is refused later. It is read to its end, or the shell would get the rest.
			if len(line) <= input.MaxSecret {
				line = append(line, key[0])
			}
		}
	}
}
