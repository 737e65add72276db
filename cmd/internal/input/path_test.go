package input

import (
	"errors"
	"os"
	"os/user"
	"strings"
	"testing"
)

func TestPath(t *testing.T) {
	t.Chdir(t.TempDir())
	t.Setenv("HOME", "/home/kim")
	t.Setenv("USERPROFILE", "/home/kim")
	t.Setenv("UNSET", "")
	me, err := user.Current()
	if err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile("$UNSET", nil, 0o600); err != nil {
		t.Fatal(err)
	}
	for given, want := range map[string]string{
		"":                       "",
		"-":                      "-",
		"a b":                    "a b",
		"a/~/$HOME":              "a/~/$HOME",
		"./~/a":                  "./~/a",
		"~$list.csv":             "~$list.csv",
		"kim's'":                 "kim's'",
		"$UNSET":                 "$UNSET",
		"~":                      "/home/kim",
		"~/a":                    "/home/kim/a",
		`"~/a b"`:                "/home/kim/a b",
		" ~/a\r\n":               "/home/kim/a",
		"~" + me.Username + "/a": me.HomeDir + "/a",
		"$HOME/a":                "/home/kim/a",
		"${HOME}/a":              "/home/kim/a",
		"%USERPROFILE%/a":        "/home/kim/a",
		"$env:USERPROFILE/a":     "/home/kim/a",
	} {
		if got, err := Path(given); got != want || err != nil {
			t.Errorf("%q: got %q, %v; want %q", given, got, err, want)
		}
	}
	for given, want := range map[string]string{
		"$UNSET/a":        "UNSET is not set",
		"~no-such-user/a": "no user named",
		`""`:              "empty",
	} {
		if _, err := Path(given); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", given, err, want)
		}
	}
}

func FuzzPath(f *testing.F) {
	f.Add(` "${HOME}/a" `)
	f.Fuzz(func(t *testing.T, given string) {
		path, err := Path(given)
		if _, named := errors.AsType[*Error](err); err != nil && !named || err == nil && path == "" && given != "" {
			t.Errorf("%q: got %q, %v", given, path, err)
		}
	})
}
