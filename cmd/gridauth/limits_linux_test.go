package main

import (
	"fmt"
	"net/http"
	"os"
	"strings"
	"syscall"
	"testing"
	"time"

	"gridauth/pkg/emulator"
)

// wantCheaply is [world.want] for a command that must take little memory and CPU time, and say little.
func (w *world) wantCheaply(line string, exit int, says ...string) {
	w.Helper()
	const (
		maxKilobytes = 200 << 10
		maxCPUTime   = 4 * time.Second
		maxOutput    = 8 << 10
	)
	cmd := w.program("sh", "-c", fmt.Sprintf("ulimit -d %d && exec gridauth %s", maxKilobytes, line))
	r := start(cmd)()
	spent := cmd.ProcessState.UserTime()
	if size := len(r.stdout + r.stderr); size > maxOutput || spent > maxCPUTime {
		w.Fatalf("%s took %v, and printed %d bytes: %.200s", line, spent, size, r.stderr)
	}
	w.want(r, exit, says...)
}

func nested(depth int) string {
	return strings.Repeat(`{"a":`, depth) + "1" + strings.Repeat("}", depth)
}

func TestADeeplyNestedReplyIsRefused(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	for status, body := range map[int]string{
		http.StatusOK:         `{"data":[{"id":"x","extra":` + nested(9000) + `}]}`,
		http.StatusBadRequest: `{"status":400,"code":"INVALID_INPUT","message":"no","details":` + nested(9000) + `}`,
	} {
		w.intercept(instead(answering(status, body)))
		for _, line := range []string{
			"api GET /x", "api GET /x --jq .", "api GET /x --debug", "credentials list --json",
		} {
			w.wantCheaply(line, 5, "nested more than 64 deep")
		}
	}
	w.intercept(instead(answering(http.StatusOK, `["\"`+strings.Repeat("[", 99)+`",`+nested(63)+"]")))
	w.wantCheaply("api GET /x --jq length", 0, "2")
}

func TestALongReplyIsNotMultipliedByItsIndentation(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	longReply := func(depth int) string {
		return strings.Repeat("[", depth) + strings.Repeat("1,", 200_000) + "1" + strings.Repeat("]", depth)
	}
	w.intercept(instead(answering(http.StatusOK, longReply(17))))
	w.wantCheaply("api GET /x", 5, "more than 16 if it is over 256 KiB")
	w.intercept(instead(answering(http.StatusOK, longReply(16))))
	w.wantCheaply("api GET /x --jq length", 0, "1")
	if lines := strings.Count(w.ok("api GET /x"), "\n"); lines < 200_000 {
		t.Errorf("a reply within the limits was printed on %d lines", lines)
	}
}

func (w *world) writeConfig(text string) {
	check(os.MkdirAll(w.path(), 0o700))
	check(os.WriteFile(w.path("config.yaml"), []byte(text), 0o600))
}

// numbered repeats format, which has a place for the number.
func numbered(format string, count int) string {
	var text strings.Builder
	for i := range count {
		fmt.Fprintf(&text, format, i)
	}
	return text.String()
}

func TestAConfigPastALimitIsRefused(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct{ text, says string }{
		"repeated": {strings.Repeat("local: a\n", 1000), "line 2: the key \"local\" is already defined at line 1"},
		"many":     {numbered("k%d: 1\n", 80_000), "more than 1000 keys"},
		"profiles": {"profiles:\n" + numbered(" p%d: {}\n", 80_000), "more than 1000 keys"},
		"unknown":  {numbered("k%d: 1\n", 1000), "and 997 more"},
		"list":     {"default-accounts:\n" + numbered("- k%d: 1\n", 50_000), "and 49997 more"},
		"long":     {"? " + strings.Repeat("k", 500_000) + "\n: 1\n", "unknown key"},
		"deep":     {"x-a: " + nested(9000), "nested more than 64 deep"},
		"aliased": {
			"x-a: &a\n" + numbered(" k%d: 1\n", 1000) + "profiles:\n" + numbered(" p%d: *a\n", 200), "aliasing",
		},
	} {
		t.Run(name, func(t *testing.T) {
			w := unconfigured(t)
			w.writeConfig(c.text)
			w.wantCheaply("profile list", 2, c.says)
		})
	}
	w := unconfigured(t)
	w.writeConfig("profiles:\n" + numbered(" p%d: {local: true}\n", 1000))
	w.wantCheaply("profile use p999", 0)
}

// The config is a pipe, so the signal is sure to come while gridauth is at work on it.
func TestSIGTERMEndsTheReadingOfAConfig(t *testing.T) {
	t.Parallel()
	w := unconfigured(t)
	check(os.MkdirAll(w.path(), 0o700))
	check(syscall.Mkfifo(w.path("config.yaml"), 0o600))
	cmd := w.command("profile list")
	wait := start(cmd)
	pipe := must(os.OpenFile(w.path("config.yaml"), os.O_WRONLY, 0))
	must(pipe.WriteString(numbered("k%d: 1\n", 80_000)))
	defer func() { check(pipe.Close()) }() // until then, only the signal can end the command
	check(cmd.Process.Signal(syscall.SIGTERM))
	w.want(wait(), 130)
}
