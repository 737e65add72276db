//go:build unix

package main

import (
	"bufio"
	"fmt"
	"os"
	"strings"

	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/history"
	"gridauth/pkg/auth"
)

// writeHistory gives the machine a history of so many lines. It is the hardest of its
// length to read: each line is an action of its own, and revokes a credential of the one account.
func (m machine) writeHistory(baseURL string, lines int) {
	const serial = "SERIAL"
	path := config.Dirs{State: m.home}.History()
	check(history.Append(path, history.Entry{
		User:        "support",
		Environment: "sandbox",
		BaseURL:     baseURL,
		Reason:      "TICKET-" + serial,
		Customer:    "Kim Example <kim@example.com>",
		Action: auth.Action{
			ID:             "ACTION" + serial,
			AccountID:      m.accountID,
			Name:           "credentials revoke",
			Target:         "AuthMethod:00000000-0000-4000-8000-" + serial,
			TargetType:     "PASSKEY",
			TargetNickname: "Laptop",
			SessionID:      "Session:00000000-0000-4000-8000-" + serial,
			RequestID:      "Request:00000000-0000-4000-8000-" + serial,
			Outcome:        auth.Done,
		},
	}))
	// Appending each line would sync each, so the first is the pattern for all.
	pattern := string(must(os.ReadFile(path)))
	file := must(os.Create(path))
	out := bufio.NewWriter(file)
	for i := range lines {
		must(out.WriteString(strings.ReplaceAll(pattern, serial, fmt.Sprintf("%012d", i))))
	}
	check(out.Flush())
	check(file.Close())

	// A history that gridauth did not find, or could not read, would cost nothing.
	last, _ := m.output("history --limit 1 --jq .[0].reason")
	if want := fmt.Sprintf("TICKET-%012d", lines-1); strings.TrimSpace(last) != want {
		check(fmt.Errorf("the history ends with %q, not %q", last, want))
	}
}
