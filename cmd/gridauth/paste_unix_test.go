//go:build unix

package main

import (
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"gridauth/cmd/internal/cmdline"
	"gridauth/pkg/emulator"
)

// hostileTexts would run, or be read as a flag, in one shell or another.
var hostileTexts = []string{`x\' ; touch RAN #`, "$(touch RAN) `touch RAN`", "--base-url=http://127.0.0.1:0", "--yes"}

// hintedCommand returns the last command that a result suggests.
func hintedCommand(r result) string {
	commands := regexp.MustCompile(`(?m)(?:^ +|: )(gridauth .*)$`).FindAllStringSubmatch(r.stderr, -1)
	if commands == nil {
		panic("no command is suggested in: " + r.stderr)
	}
	return commands[len(commands)-1][1]
}

// paste runs a line in the terminal's shell, and waits for it to say these things.
func (t *terminal) paste(line string, says ...string) {
	t.w.Helper()
	t.press(line + enter).expect(says...)
	t.press("echo pas''ted" + enter).expect("pasted")
	if _, ran := files(t.w.home)["RAN"]; ran {
		t.w.Fatalf("somebody's text was run by: %s", line)
	}
}

func TestPastedHintRemovesTheAdministrator(t *testing.T) {
	t.Parallel()
	eachShell(t, emulator.Config{Protocol: emulator.December2026}, func(t *testing.T, w *world, shell string) {
		w = w.turnTo(business)
		w.ok(login)
		term := w.shell(shell)
		for _, reference := range hostileTexts {
			id := w.ok("admins add --software --yes --jq .id --", reference, "passkey")
			refused := w.run("credentials revoke --yes", id)
			term.paste(hintedCommand(refused)+" --yes --jq '1234 * 2'", "2468")
			if left := w.credentials(); len(left) != 1 {
				t.Fatalf("the hint for %s leaves %v", reference, left)
			}
		}
	})
}

// A sandbox's subject has no id, so the hint has to give the text or leave it out.
func TestPastedHintGivesTheTextOrStops(t *testing.T) {
	t.Parallel()
	eachShell(t, emulator.Config{}, func(t *testing.T, w *world, shell string) {
		const subject = "Zoë O'Neil (#2)"
		w.ok(login)
		w.ok("credentials add oauth --sandbox-subject", subject)
		w.ok("logout")
		term := w.shell(shell)
		hintWith := func(subject string) string {
			w.intercept(rewriting("nickname", subject+"@sandbox.example"))
			defer w.intercept(nil)
			return hintedCommand(w.run(useSession))
		}
		for _, text := range hostileTexts {
			hint := hintWith(text)
			w.sent()
			term.paste(hint, "not safe to paste")
			if sent := w.sent(); len(sent) > 0 {
				t.Errorf("%s sent %q", hint, sent)
			}
		}
		term.paste(hintWith(subject), "Logged in with OAUTH")
	})
}

func TestMenuShowsNoReferenceAsAFlag(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{Protocol: emulator.December2026}).turnTo(business)
	w.ok(login)
	term := w.onTerminalOf(200, 40, w.command("")).expect(menuEnd).open("a", "Administrators")
	term.expect("> Add an administrator").press(enter).
		expect("name for the administrator").press("--local"+enter).
		expect("Add which type").choose(1, "Email").
		expect("email address").press("lee@example.com"+enter).
		expect("[No]").press("y").
		expect("As a command: gridauth admins add REPLACE_ME email-otp --email lee@example.com", menuEnd)
	id := w.credentials()[1].ID
	term.open("r", "Remove an administrator").
		expect("Remove which").press(enter).
		expect("[No]").press("y").
		expect("As a command: gridauth admins remove " + id)
}

func TestAdministratorCannotPassForAnother(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{Protocol: emulator.December2026}).turnTo(business)
	w.ok(login)
	add := func(reference string) string {
		return w.ok("admins add --software --yes --jq .id", reference, "passkey")
	}
	lee := add("lee")
	shortID := lee[len(lee)-6:]
	add(lee)
	add(shortID)
	w.want(w.run("admins remove --yes", shortID), 2, "ambiguous", lee)
	w.want(w.run("admins remove --yes", w.credentials()[0].ID), 2, "no administrator")
	w.want(w.run("admins remove --yes", lee), 0, "the administrator lee")
}

// TestEveryShellReadsAWordAlike puts each character alone, and at the start, middle and end of a word.
func TestEveryShellReadsAWordAlike(t *testing.T) {
	t.Parallel()
	characters := []rune("é‘’“”–\u00a0日")
	for r := range rune(128) {
		characters = append(characters, r)
	}
	var script, want strings.Builder
	for _, r := range characters {
		c := string(r)
		var words []string
		for _, text := range []string{c, c + "ls", "a" + c + "b", "a" + c, "a b" + c} {
			words = append(words, cmdline.Quote(text))
			if cmdline.Quote(text) == cmdline.Placeholder {
				text = cmdline.Placeholder
			}
			want.WriteString("<" + text + ">")
		}
		script.WriteString("printf '<%s>' " + strings.Join(words, " ") + "\n")
	}
	for _, shell := range []string{"sh", "bash", "zsh", "fish", "pwsh"} {
		t.Run(shell, func(t *testing.T) {
			t.Parallel()
			if _, err := exec.LookPath(shell); err != nil && shell == "pwsh" {
				t.Skip("pwsh is not installed")
			}
			need(t, shell)
			w := newWorld(t, emulator.Config{}).with(offlinePowerShell...)
			if r := start(w.program(shell, "-c", script.String()))(); r.stdout != want.String() {
				t.Errorf("got %+v\nwant %s", r, want.String())
			}
		})
	}
}

func TestHintNamesTheCustomerByID(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{}).with("GRIDAUTH_ACCOUNT=")
	id := w.post("/customers", `{"customerType":"INDIVIDUAL","email":"kim@example.com","platformCustomerId":"auth0|1"}`)
	hint := hintedCommand(w.run(useSession + " --customer auth0|1"))
	if want := "gridauth --customer " + id + " login email-otp"; hint != want {
		t.Errorf("got %s, want %s", hint, want)
	}
}
