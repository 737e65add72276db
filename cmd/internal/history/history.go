// Package history keeps the local, append-only record of signed actions.
//
// The file has one JSON object a line. An action is written twice, under one id:
// before the signed request is sent, with the outcome "unknown", and again when
// the outcome is known. So the action is on record even after a crash in between.
// Any later line with that id amends the outcome, as when a payment is at last seen as paid.
package history

import (
	"encoding/json"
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
