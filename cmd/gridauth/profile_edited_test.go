package main

import (
	"os"
	"strings"
	"testing"

	"gridauth/pkg/emulator"
)

// editConfig replaces text in the config file, as a person would.
func (w *world) editConfig(from, to string) {
	w.Helper()
	text := string(must(os.ReadFile(w.path("config.yaml"))))
	if !strings.Contains(text, from) {
		w.Fatalf("the config file has no %q:\n%s", from, text)
	}
	check(os.WriteFile(w.path("config.yaml"), []byte(strings.Replace(text, from, to, 1)), 0o600))
}

func TestASecretOfSeveralProfilesGoesWithTheLast(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{}).with("GRID_CLIENT_ID=", "GRID_CLIENT_SECRET=")
	w.addProfile("work --client-id emulator")
	w.editConfig("  work:\n", "  work: &work\n")
	text := string(must(os.ReadFile(w.path("config.yaml"))))
	check(os.WriteFile(w.path("config.yaml"), []byte(text+"  removed: *work\n  replaced: {<<: *work}\n"), 0o600))

	w.ok("profile remove removed")
	w.ok("--profile work credentials list")
	w.addProfile("replaced --client-id emulator")
	w.ok("--profile work credentials list")

	w.ok("profile remove work")
	w.ok("--profile replaced credentials list")
	w.ok("profile remove replaced")
	if left := w.keys("profile"); len(left) > 0 {
		t.Errorf("left %v", left)
	}
}
