// Package history keeps the local, append-only record of signed actions.
//
// The file has one JSON object a line. An action is written twice, under one id:
// before its stamp leaves, with the outcome "unknown", and again when the
// outcome is known. So a crash in between still leaves a trace.
package history

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"
	"time"

	"gridauth/pkg/auth"
	"gridauth/pkg/statefile"
)

const formatVersion = 1

// An Entry is an action, with who did it, where and why.
type Entry struct {
	Time time.Time `json:"time"`
	User string    `json:"user"`
	// Environment is production, sandbox or local.
	Environment string `json:"environment"`
	BaseURL     string `json:"baseUrl"`
	auth.Action
	Reason string `json:"reason,omitempty"`
	// Customer is a name and an address. It and CustomerID are empty if they were not looked up.
	Customer   string `json:"customer,omitempty"`
	CustomerID string `json:"customerId,omitempty"`
}

type line struct {
	Version int `json:"version"`
	Entry
}

// Append durably adds an entry to the file at path.
func Append(path string, e Entry) error {
	encoded, err := json.Marshal(line{formatVersion, e})
	if err != nil {
		return err
	}
	return statefile.AppendLine(path, encoded)
}

// Read returns each action's latest entry, oldest first, and the numbers of the
// lines that are torn or from a newer version.
func Read(path string) (entries []Entry, skipped []int, err error) {
	f, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil, nil
	} else if err != nil {
		return nil, nil, err
	}
	defer func() { _ = f.Close() }()
	return parse(f)
}

func parse(r io.Reader) (entries []Entry, skipped []int, err error) {
	index := map[string]int{}
	for reader, number := bufio.NewReader(r), 1; err == nil; number++ {
		var text []byte
		if text, err = reader.ReadBytes('\n'); len(bytes.TrimSpace(text)) == 0 {
			continue
		}
		var l line
		if json.Unmarshal(text, &l) != nil || l.Version != formatVersion || l.ID == "" {
			skipped = append(skipped, number)
		} else if i, begun := index[l.ID]; begun {
			entries[i] = l.Entry
		} else {
			index[l.ID], entries = len(entries), append(entries, l.Entry)
		}
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return entries, skipped, err
}
