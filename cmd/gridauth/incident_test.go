package main

import (
	"bytes"
	"encoding/json"
	"net/http"
	"strings"
	"testing"
	"time"

	"gridauth/pkg/emulator"
)

func TestTheMorningOfAnIncident(t *testing.T) {
	t.Parallel()
	w := unconfigured(t)
	w.want(w.follow("docs/incident.md", "-eu"), 0,
		`phished.csv, line 5`, "\nkim@example.com\nlee@example.com\n")
	saved := files(w.home)

	for name, texts := range map[string][]string{
		"triage.csv":        {"PASSKEY Pixel 9", "PAID_OUT", "omar@example.org"},
		"reports/4821.json": {`"outcome": "done"`, "Pixel 9"},
		"reports/4822.json": {`"outcome": "done"`, "TICKET-4822"},
		"morning.csv":       {",credentials revoke,", ",lockdown,", "TICKET-4822"},
	} {
		for _, text := range texts {
			if !strings.Contains(saved[name], text) {
				t.Errorf("%s lacks %q:\n%s", name, text, saved[name])
			}
		}
	}

	var rows []struct {
		Email        string
		Recent       []json.RawMessage
		Verdict      string
		LockedDownAt string
	}
	check(json.Unmarshal([]byte(saved["after.json"]), &rows))
	if len(rows) != 4 {
		t.Fatalf("the last report is %s", saved["after.json"])
	}
	for _, row := range rows {
		wasHit := row.Email == "kim@example.com" || row.Email == "lee@example.com"
		wrongVerdict := (row.Verdict == "clear") == (row.Email == "lee@example.com")
		if row.Recent == nil || len(row.Recent) > 0 || wasHit != (row.LockedDownAt != "") || wrongVerdict {
			t.Errorf("the last report has %+v", row)
		}
	}
}

func TestACustomersHistoryCoversEveryCurrency(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{Protocol: emulator.December2026, Accounts: 2, Currencies: []string{"OUSD"}})
	other := w.ok("accounts audit --jq", `.[]|select(.email=="dev@example.com" and .currency=="OUSD").accountId`)
	w.ok(login+" --account", other)
	w.ok(login + " --customer customer2")
	if got := w.ok("history --customer dev --jq .[].accountId"); got != other {
		t.Errorf("the history has %q, want %s", got, other)
	}
}

func TestAClockThatIsAheadHidesNoHistory(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	w.intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		reply := forward(r, next)
		reply.Header().Set("Date", time.Now().Add(-3*time.Hour).UTC().Format(http.TimeFormat))
		relay(out, reply, reply.Body.Bytes())
	})
	w.ok(login)
	if got := w.ok("history --since 2h --jq .[].action"); got != "login" {
		t.Errorf("the last two hours have %q", got)
	}

	// A time is compared with the one that the entry shows, which is Grid's.
	twoHoursAgo := time.Now().Add(-2 * time.Hour).Format(time.RFC3339)
	if got := w.ok("history --jq .[].action --since", twoHoursAgo); got != "" {
		t.Errorf("since %s, the history has %q", twoHoursAgo, got)
	}
}

// A list is encoded an item at a time, to save memory. The result must be the same.
func TestAListIsIndentedLikeAnyJSON(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{Accounts: 2})
	printed := w.want(w.run("accounts audit --since 2h --json"), 0).stdout
	var want bytes.Buffer
	check(json.Indent(&want, []byte(printed), "", "  "))
	if printed != want.String() || !strings.HasSuffix(printed, "  }\n]\n") {
		t.Errorf("got %s", printed)
	}
}
