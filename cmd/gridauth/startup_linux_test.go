package main

import (
	"regexp"
	"strconv"
	"strings"
	"testing"

	"gridauth/pkg/emulator"
)

func TestStartingDoesNotSearchForAClipboard(t *testing.T) {
	t.Parallel()
	const folders = 1000
	path := strings.Repeat(t.TempDir()+":", folders)
	w := newWorld(t, emulator.Config{}).with("GODEBUG=inittrace=1", "PATH="+path)
	// Each folder that is searched costs the library an allocation at least.
	trace := regexp.MustCompile(`init \S+/clipboard .* (\d+) allocs`).FindStringSubmatch(w.run("version").stderr)
	if trace == nil || must(strconv.Atoi(trace[1])) >= folders {
		t.Errorf("the library's start-up was %q", trace)
	}
}
