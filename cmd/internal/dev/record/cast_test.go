package main

import (
	"os"
	"regexp"
	"strings"
	"testing"
)

func TestARecordingSaysNothingOfTheMachine(t *testing.T) {
	var c cast
	c.show("By pat, \x1b[1mpat\x1b[0m, on a path", readingTime)
	file, err := c.encode("pat", "/home/pat")
	const want = `[0.00, "o", "By support, \u001b[1msupport\u001b[0m, on a path"]`
	if err != nil || !strings.Contains(string(file), want) {
		t.Errorf("got %s (%v)", file, err)
	}
	c.show("Saved in /home/pat/report.json", readingTime)
	if _, err := c.encode("pat", "/home/pat"); err == nil {
		t.Error("a path was recorded")
	}
}

func TestTheSavedRecordingShowsALoginAndALockdown(t *testing.T) {
	file, err := os.ReadFile("../../../../docs/lockdown.cast")
	if err != nil {
		t.Fatal(err)
	}
	if !regexp.MustCompile(`(?s)^\{"version": 2.*Logged in.*Lockdown.*done`).Match(file) {
		t.Errorf("got %s", file)
	}
}
