// Package history keeps the local, append-only record of signed actions.
//
// The file has one JSON object a line. An action is written twice, under one id:
// before the signed request is sent, with the outcome "unknown", and again when
// the outcome is known. So the action is on record even after a crash in between.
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
	// Time is by Grid's clock.
	Time time.Time `json:"time"`
	// MachineTime is when the entry was written, by this machine's clock. Only [Read] sets it. An old entry has none.
	MachineTime time.Time `json:"-"`

	User string `json:"user"`
	// Environment is production, sandbox or local.
	Environment string `json:"environment"`
	BaseURL     string `json:"baseUrl"`
	auth.Action
	Reason string `json:"reason,omitempty"`
	// Customer is a name and an address. It and CustomerID are empty if they were not looked up.
	Customer   string `json:"customer,omitempty"`
	CustomerID string `json:"customerId,omitempty"`
}

// A line is an entry as it is stored.
type line struct {
	Version int `json:"version"`
	Entry
	// Written is the entry's MachineTime, which is stored but never printed.
	Written time.Time `json:"machineTime"`
}

// Append durably adds an entry to the file at path.
func Append(path string, e Entry) error {
	now := time.Now().UTC().Truncate(time.Second)
	encoded, err := json.Marshal(line{Version: formatVersion, Entry: e, Written: now})
	if err != nil {
		return err
	}
	return statefile.AppendLine(path, encoded)
}

// Read returns each action's latest entry, oldest first. It also returns the numbers
// of the lines that it skipped, because they are incomplete or from a newer version.
func Read(path string) (entries []Entry, skipped []int, err error) {
	f, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil, nil
	}
	if err != nil {
		return nil, nil, err
	}
	defer func() { _ = f.Close() }()
	return parse(f)
}

func parse(r io.Reader) (entries []Entry, skipped []int, err error) {
	indexByID := map[string]int{}
	reader := bufio.NewReader(r)
	for number := 1; ; number++ {
		// The last line may have no newline, and then comes together with an error.
		text, readErr := reader.ReadBytes('\n')
		entry, valid := parseLine(text)
		index, seen := indexByID[entry.ID]
		switch {
		case len(bytes.TrimSpace(text)) == 0:
			// A blank line is ignored.
		case !valid:
			skipped = append(skipped, number)
		case seen:
			entries[index] = entry
		default:
			indexByID[entry.ID] = len(entries)
			entries = append(entries, entry)
		}
		if errors.Is(readErr, io.EOF) {
			return entries, skipped, nil
		}
		if readErr != nil {
			return entries, skipped, readErr
		}
	}
}

// parseLine returns the entry in a line, and reports whether it is complete and of this version.
func parseLine(text []byte) (Entry, bool) {
	var l line
	if err := json.Unmarshal(text, &l); err != nil {
		return Entry{}, false
	}
	l.MachineTime = l.Written
	return l.Entry, l.Version == formatVersion && l.ID != ""
}
