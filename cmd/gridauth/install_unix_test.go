//go:build unix

package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"gridauth/pkg/emulator"
)

// forBuilding returns a machine with this one's Go caches, and no way to download anything.
func forBuilding(t *testing.T) (w *world, checkout string) {
	if testing.Short() {
		t.Skip("it compiles")
	}
	w = newWorld(t, emulator.Config{})
	for _, name := range []string{"GOCACHE", "GOMODCACHE"} {
		ask := w.program("go", "env", name)
		ask.Env = nil // this process's own
		w = w.with(name + "=" + strings.TrimSpace(w.want(start(ask)(), 0).stdout))
	}
	w = w.with("TEST_TELEMETRY_DIR=" + os.DevNull) // or go leaves a process writing in the home
	offline := w.with("GOPROXY=off", "GOSUMDB=off", "GOTOOLCHAIN=local", "CGO_ENABLED=0", "GOFLAGS=-buildvcs=false")
	return offline, must(filepath.Abs("../.."))
}

func TestMakeInstall(t *testing.T) {
	t.Parallel()
	need(t, "make")
	w, checkout := forBuilding(t)
	w.want(start(w.program("make", "-C", checkout, "install", "PREFIX=~/my tools", "VERSION=v9.8.7"))(), 0)
	prefix := filepath.Join(w.home, "my tools")
	w.want(start(w.program(filepath.Join(prefix, "bin/gridauth"), "version"))(), 0, "9.8.7")
	installed := files(filepath.Join(prefix, "share"))
	for name, shell := range map[string]string{
		"bash-completion/completions/gridauth":    "bash",
		"zsh/site-functions/_gridauth":            "zsh",
		"fish/vendor_completions.d/gridauth.fish": "fish",
	} {
		if strings.TrimSpace(installed[name]) != w.ok("completion "+shell) {
			t.Errorf("%s is not the script for %s", name, shell)
		}
	}
	w.want(
		start(w.program("gzip", "-dc", filepath.Join(prefix, "share/man/man1/gridauth-credentials-revoke.1.gz")))(),
		0,
		"GRIDAUTH-CREDENTIALS-REVOKE",
	)
}

func TestImportFromAnotherModule(t *testing.T) {
	t.Parallel()
	w, checkout := forBuilding(t)
	example := regexp.MustCompile("(?s)```go\n(.*?)```").FindSubmatch(must(os.ReadFile("../../docs/install.md")))[1]
	check(os.WriteFile(filepath.Join(w.home, "shop_test.go"), example, 0o600))
	w.want(start(w.program("go", "mod", "init", "example.invalid/shop"))(), 0)
	w.with("checkout="+checkout).follow("docs/install.md", "-eu")
	w.want(start(w.program("go", "test", "-v", "."))(), 0, "--- PASS: TestGrid")
}
