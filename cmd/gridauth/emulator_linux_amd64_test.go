package main

import (
	"strings"
	"testing"
)

// TestEmulatorMigrationSurvivesMishaps kills the migration from version 1, or
// fills the disk, at each of its writes.
func TestEmulatorMigrationSurvivesMishaps(t *testing.T) {
	t.Parallel()
	if testing.Short() {
		t.Skip("it traces a process for each write")
	}
	const migrate = `api POST /_emulator/clock -d {"advance":"1s"}`
	old := func() *world { return unconfigured(t).with("GRIDAUTH_LOCAL=1").restore("v1") }
	want := old().ok("credentials list --json")
	_, writes := old().trace(migrate, killed, -1)
	if writes < 4 {
		t.Fatalf("%d writes were seen", writes)
	}
	for at := range writes {
		for _, m := range []mishap{killed, diskFull} {
			w := old()
			if exit, _ := w.trace(migrate, m, at); m == killed && exit != -1 {
				t.Errorf("the kill at write %d did not strike: exit %d", at+1, exit)
			}
			before := w.want(w.run("credentials list --json"), 0)
			w.ok(migrate)
			after := w.ok("credentials list --json")
			if strings.TrimSpace(before.stdout) != want || after != want || strings.Contains(before.stderr, "damaged") {
				t.Errorf("%s at write %d: got %+v and then %s", m, at+1, before, after)
			}
		}
	}
}
