package history

import (
	"bytes"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"
	"time"

	"gridauth/pkg/auth"
)

func entry(id string, outcome auth.Outcome) Entry {
	return Entry{User: "sam", Action: auth.Action{ID: id, Name: "session revoke", Outcome: outcome}}
}

func write(t testing.TB, path string, entries ...Entry) []byte {
	t.Helper()
	for _, e := range entries {
		if err := Append(path, e); err != nil {
			t.Fatal(err)
		}
	}
	raw, _ := os.ReadFile(path)
	return raw
}

func TestLastLineTornAtAnyByte(t *testing.T) {
	path := filepath.Join(t.TempDir(), "history.jsonl")
	begun := len(write(t, path, entry("a", auth.Unknown), entry("a", auth.Done), entry("b", auth.Unknown)))
	whole := write(t, path, entry("b", auth.Done))
	for cut := begun + 1; cut < len(whole)-1; cut++ {
		if err := os.WriteFile(path, whole[:cut], 0o600); err != nil {
			t.Fatal(err)
		}
		write(t, path, entry("c", auth.Refused))
		all, err := Read(path, Query{})
		var got []auth.Outcome
		for _, e := range all.Entries {
			got = append(got, e.Outcome)
		}
		want := []auth.Outcome{auth.Done, auth.Unknown, auth.Refused}
		if err != nil || !slices.Equal(got, want) || all.Skipped != 1 || all.FirstSkipped != 4 {
			t.Fatalf("cut at %d: got %v, skipping line %d (%v)", cut, got, all.FirstSkipped, err)
		}
	}
}

func TestALaterLineAmendsOnlyTheOutcome(t *testing.T) {
	first := entry("a", auth.Unknown)
	first.Time = time.Date(2026, time.December, 1, 9, 0, 0, 0, time.UTC)
	first.Reason = "T-1"
	first.SessionID = "Session:1"
	later := entry("a", auth.Done)
	later.Time = first.Time.Add(72 * time.Hour)
	later.User = "lee"
	later.Reason = "T-2"
	later.Customer = "Kim"
	path := filepath.Join(t.TempDir(), "history.jsonl")
	write(t, path, first, entry("b", auth.Done), later)

	all, err := Read(path, Query{})
	if err != nil || len(all.Entries) != 2 {
		t.Fatalf("got %+v (%v)", all, err)
	}
	want := first
	want.Outcome = auth.Done
	want.Customer = "Kim"
	want.MachineTime = all.Entries[0].MachineTime
	if !reflect.DeepEqual(all.Entries[0], want) {
		t.Errorf("got %+v, want %+v", all.Entries[0], want)
	}

	forSecondTicket, _ := Read(path, Query{Match: func(e Entry) bool { return e.Reason == "T-2" }})
	if forSecondTicket.Matches != 0 {
		t.Errorf("the later line passes for an action: %+v", forSecondTicket.Entries)
	}
}

func TestTheLastEntriesAreThoseThatBeganLast(t *testing.T) {
	path := filepath.Join(t.TempDir(), "history.jsonl")
	write(t, path,
		entry("a", auth.Unknown), entry("b", auth.Unknown), entry("c", auth.Unknown), entry("d", auth.Unknown),
		entry("c", auth.Refused), entry("a", auth.Done), entry("d", auth.Done))
	last, err := Read(path, Query{Last: 2})
	var got []string
	for _, e := range last.Entries {
		got = append(got, e.ID+" "+string(e.Outcome))
	}
	if err != nil || last.Matches != 4 || !slices.Equal(got, []string{"c refused", "d done"}) {
		t.Errorf("got %q of %d (%v)", got, last.Matches, err)
	}
}

func FuzzParse(f *testing.F) {
	good := write(f, filepath.Join(f.TempDir(), "history.jsonl"), entry("last", auth.Done))
	f.Add(good[:20])
	f.Add([]byte(`{"version":2,"id":"x"}`))
	f.Fuzz(func(t *testing.T, junk []byte) {
		all, err := parse(bytes.NewReader(slices.Concat(junk, []byte("\n"), good)), Query{})
		isLast := func(e Entry) bool { return e.ID == "last" && e.Outcome == auth.Done }
		if err != nil || !slices.ContainsFunc(all.Entries, isLast) {
			t.Errorf("%q hides the line after it (%v)", junk, err)
		}
	})
}
