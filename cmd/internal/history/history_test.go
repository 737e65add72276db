package history

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"testing"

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
		entries, skipped, err := Read(path)
		var got []auth.Outcome
		for _, e := range entries {
			got = append(got, e.Outcome)
		}
		want := []auth.Outcome{auth.Done, auth.Unknown, auth.Refused}
		if err != nil || !slices.Equal(got, want) || !slices.Equal(skipped, []int{4}) {
			t.Fatalf("cut at %d: got %v, skipping %v (%v)", cut, got, skipped, err)
		}
	}
}

func FuzzParse(f *testing.F) {
	good := write(f, filepath.Join(f.TempDir(), "history.jsonl"), entry("last", auth.Done))
	f.Add(good[:20])
	f.Add([]byte(`{"version":2,"id":"x"}`))
	f.Fuzz(func(t *testing.T, junk []byte) {
		entries, _, err := parse(bytes.NewReader(slices.Concat(junk, []byte("\n"), good)))
		isLast := func(e Entry) bool { return e.ID == "last" && e.Outcome == auth.Done }
		if err != nil || !slices.ContainsFunc(entries, isLast) {
			t.Errorf("%q hides the line after it (%v)", junk, err)
		}
	})
}
