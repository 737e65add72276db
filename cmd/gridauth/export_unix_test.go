//go:build unix

package main

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/charmbracelet/x/ansi"

	"gridauth/pkg/emulator"
)

func TestARedirectedPhraseIsPrivate(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	w.ok(login)
	phrase := w.ok("wallet export --yes")
	for name, flags := range map[string]string{"plain": "", "json": "--json", "jq": "--jq .mnemonic", "dash": "-o -"} {
		w.want(start(w.program("sh", "-c", "umask 022; gridauth wallet export --yes "+flags+" >"+name))(), 0)
		path := filepath.Join(w.home, name)
		mode := must(os.Stat(path)).Mode()
		if mode != 0o600 || !strings.Contains(string(must(os.ReadFile(path))), phrase) {
			t.Errorf("%s has mode %v, and %q", name, mode, must(os.ReadFile(path)))
		}
	}
}

func TestAPhraseStaysOutOfTheScrollback(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	w.ok(login)
	phrase := w.ok("wallet export --yes")
	for _, c := range []struct {
		variable, flags, key string
		exit                 int
	}{
		{"TERM=xterm", "", enter, 0},
		{"TERM=xterm", "--json", escape, 0},
		{"TERM=xterm", "--jq .mnemonic", ctrlC, 130},
		{"ACCESSIBLE=1", "", enter, 0},
	} {
		term := w.with(c.variable).terminal("wallet export " + c.flags).expect(`Type "export"`).press("export" + enter)
		raw := term.expect(phrase, "Press Enter to erase").press(c.key).ends(c.exit).raw()
		before, rest, _ := strings.Cut(raw, ansi.SetAltScreenSaveCursorMode)
		_, after, left := strings.Cut(rest, ansi.EraseScreenBelow+ansi.ResetAltScreenSaveCursorMode)
		if !left || strings.Contains(before+after, phrase) {
			t.Errorf("%+v printed %q", c, raw)
		}
	}

	w.sent()
	w.with("TERM=dumb").terminal("wallet export --yes").expect("cannot erase", "--output").ends(2)
	w.terminal("wallet export --yes --no-input").expect("cannot wait", "--output").ends(2)
	w.wantOnlyReads("an export with nowhere to go")
}

func TestAKilledExportLeavesNoFile(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	w.ok(login)
	const export = "wallet export --yes --output phrase.txt"
	path := filepath.Join(w.home, "phrase.txt")
	run, kill := w.killable(export)
	w.on(isStamped, instead(func(http.ResponseWriter, *http.Request) { kill() }))
	w.want(run(), -1)
	if _, err := os.Lstat(path); err == nil {
		t.Error("the kill left a file")
	}

	w.intercept(nil)
	check(os.WriteFile(path, nil, 0o644)) // as a kill at the last moment would leave
	w.ok(export)
	if info := must(os.Stat(path)); info.Mode() != 0o600 || info.Size() == 0 {
		t.Errorf("the file has mode %v and %d bytes", info.Mode(), info.Size())
	}
}
