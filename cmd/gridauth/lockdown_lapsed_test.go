package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestADryRunLeavesALapsedLockdownOut(t *testing.T) {
	t.Parallel()
	desk, _ := robbed(t)
	const goingOn = "Going on with the lockdown"
	desk.run("lockdown Lost --yes --otp 999999") // the wrong code leaves it unfinished, with nothing revoked
	if r := desk.run("lockdown --dry-run"); !strings.Contains(r.stderr, goingOn) {
		t.Fatalf("a new unfinished lockdown was not continued: %+v", r)
	}

	startedAt := regexp.MustCompile(`"startedAt": "\d{4}`)
	for name, text := range files(desk.home) {
		if strings.Contains(name, "unfinished") {
			old := startedAt.ReplaceAllString(text, `"startedAt": "2020`)
			check(os.WriteFile(filepath.Join(desk.home, name), []byte(old), 0o600))
		}
	}
	if r := desk.run("lockdown --dry-run"); strings.Contains(r.stderr, goingOn) {
		t.Errorf("the dry run continued a lockdown that a real run would not: %+v", r)
	}
}
