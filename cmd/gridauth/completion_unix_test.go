//go:build unix

package main

import (
	"fmt"
	"maps"
	"net/http"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"gridauth/pkg/emulator"
)

func TestTab(t *testing.T) {
	t.Parallel()
	eachShell(t, emulator.Config{}, func(t *testing.T, w *world, shell string) {
		w.ok(login)
		w.ok(addOAuth)
		term := w.shell(shell)

		// Bash splits a word at a colon, so complete from before, at and after it, and then inside a quote.
		id := w.sessions()[0].ID
		for _, typed := range []string{"Sess", "Session:", id[:12], `"`, "'Sess", `"` + id[:12]} {
			term.press("gridauth session revoke " + typed + "\t").expect(id[len(id)-12:])
			term.press(` --dry-run --jq '"got " + .[0].id + "!"'` + enter).expect("got " + id + "!")
		}
		term.press("gridauth --account InternalAccount:\t").expect(emulator.AccountID[40:])
		term.press(" credentials list --jq '.[0].type'" + enter).expect("EMAIL_OTP")
		term.press(`gridauth --account="InternalAccount:` + "\t").expect(emulator.AccountID[40:])
		term.press(" credentials list --jq '.[1].type'" + enter).expect("OAUTH")
		term.press(`gridauth 'cred` + "\t").
			expect("entials").press(" list --jq '.[0].nickname'" + enter).
			expect("dev@example.com")
		// What follows the quote is still text, and is not run.
		term.press("gridauth version --reason '$(>ran)\t' --jq '1234 * 2'" + enter).expect("2468")
		if _, ran := files(w.home)["ran"]; ran {
			t.Error("Tab ran a command that was in quotes")
		}
		completeNicknames(w, term)
		term.press("gridauth credentials revoke '\t\t").expect("email-otp")
	})
}

func TestTabEvaluatesNothing(t *testing.T) {
	t.Parallel()
	eachShell(t, emulator.Config{}, func(t *testing.T, w *world, shell string) {
		term := w.shell(shell)
		words := []string{
			`"$(touch ran)"`, `$(touch ran)`, `"a $(echo "b c" >ran) d"`, `'$(touch ran)'`, `x >ran`,
		}
		if shell == "fish" {
			words = append(words, `(touch ran)`, `$PATH[(touch ran)]`, `(touch ran | psub)`)
		} else {
			words = append(words,
				"`touch ran`", `<(touch ran)`, `>(touch ran)`, `${unset:-$(touch ran)}`, `${PATH[$(touch ran)]}`,
				`$((a[$(touch ran)]))`, `$((count = 1))`, `$[count = 1]`,
			)
		}
		places := []string{"--reason %s logi", "--account %s", "login --token-file %s/", "login --token-file=%s/"}
		if shell == "bash" {
			places = append(places, "version > '%s") // The other shells do not ask the script about a redirection.
		}
		if shell == "zsh" {
			words = append(words, `=(touch ran)`, `.(e:'touch ran':)`)
			// By default zsh itself expands the word under the cursor, whatever the command.
			term.press("bindkey '^I' complete-word" + enter)
		}
		const eraseLine = "\x05\x15"
		term.press(`gridauth --account "$(touch ran)" logi` + "\t").expect("login").press(eraseLine)
		for _, word := range words {
			for _, place := range places {
				term.press("gridauth " + fmt.Sprintf(place, word) + "\t" + eraseLine)
			}
			term.press(`echo "count=$count."` + enter).expect("count=.")
			if _, ran := files(w.home)["ran"]; ran {
				t.Fatalf("Tab ran %s", word)
			}
		}
	})
}

func TestTabInPowerShell(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath("pwsh"); err != nil {
		t.Skip("pwsh is not installed") // Debian has no package of it, so CI may lack it.
	}
	w := newWorld(t, emulator.Config{})
	w.turnTo(business)
	script := ". " + must(filepath.Abs("../../completions/gridauth.ps1")) + "; $account = '" + w.account + `'
		foreach ($line in 'gridauth --account "$(touch ran)" --reason (touch ran) logi',
			'gridauth --key-mode=s', 'gridauth --reason $unset --account $account login A') {
			(TabExpansion2 $line $line.Length).CompletionMatches.CompletionText
		}`
	r := start(w.with(offlinePowerShell...).program("pwsh", "-NoProfile", "-Command", script))()
	w.want(r, 0, "login\n--key-mode=sealed\n"+w.credentials()[0].ID)
	if _, ran := files(w.home)["ran"]; ran {
		t.Error("Tab ran a command")
	}
}

// TestTabKnowsVariablesAndAliases covers what it takes to ask about the right account.
func TestTabKnowsVariablesAndAliases(t *testing.T) {
	t.Parallel()
	eachShell(t, emulator.Config{}, func(t *testing.T, w *world, shell string) {
		w.turnTo(business)
		id := w.credentials()[0].ID
		term := w.shell(shell)
		completes := func(line string) {
			t.Helper()
			term.press(line + " login AuthM\t").expect(id[len(id)-12:])
			term.press("\x15echo era''sed" + enter).expect("erased")
		}
		if shell == "fish" {
			term.press("set account " + w.account + enter)
		} else {
			term.press("account=" + w.account + enter)
			completes(`gridauth --account="${account}" 2>/dev/null`)
		}
		completes(`gridauth --account $account`)
		completes(`gridauth --account "$account"`)
		term.press("alias gridauth='gridauth --account " + w.account + "'" + enter)
		completes("gridauth")
	})
}

func TestCompletionOffersWhatFits(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{Accounts: 2})
	foreign, mine := w.elsewhere().ok(login, "--jq", ".id"), w.ok(login, "--jq", ".id")
	w.ok(addOAuth)
	w.ok("profile add demo --local")
	before := files(w.home)
	w.sent()
	for line, c := range map[string]struct{ has, lacks string }{
		"login":                    {"oauth\tdemo@sandbox.example", "passkey"},
		"otp send":                 {"email-otp\tdev@example.com", "OAUTH"},
		"oauth nonce":              {"oauth\tdemo@", "EMAIL_OTP"},
		"credentials revoke oauth": {"email-otp", "oauth\t"},
		"credentials add":          {"sms-otp\tSMS", "AuthMethod"},
		"session revoke":           {foreign + "\tEMAIL_OTP dev@example.com, 15m left", "AuthMethod"},
		"session refresh":          {mine, foreign},
		"accounts use":             {"customer2\tcustomer2@example.com", "InternalAccount"},
		"logout --customer":        {"customer2\tcustomer2@example.com", "InternalAccount"},
		"profile use":              {"demo\tlocal", "InternalAccount"},
		"login --key-mode":         {"client-held\t", "email-otp"},
		"--local login":            {"email-otp", "oauth"},
		"login --token-file":       {":0", ":4"}, // the names of files
	} {
		if r := w.run("__complete "+line, ""); r.stderr != "" ||
			!strings.Contains(r.stdout, c.has) ||
			strings.Contains(r.stdout, c.lacks) {
			t.Errorf("%s: got %+v", line, r)
		}
	}
	sent := strings.Join(w.sent(), "\n")
	if strings.Count(sent, "GET") != strings.Count(sent, "\n")+1 || !maps.Equal(files(w.home), before) {
		t.Errorf("Tab did more than read:\n%s", sent)
	}

	nothing := result{stdout: ":4\n"}
	w.intercept(rewriting("id", "$(touch pwned)"))
	if r := w.run("__complete session revoke", ""); r != nothing {
		t.Errorf("with an id that a shell would run, got %+v", r)
	}
	w.intercept(func(_ http.ResponseWriter, r *http.Request, _ http.Handler) { <-r.Context().Done() })
	if r := w.run("__complete login --timeout 1h --debug", ""); r != nothing {
		t.Errorf("with Grid silent, got %+v", r)
	}
}

func TestNicknamesAreOfferedWhereTheyAreTaken(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{Protocol: emulator.December2026})
	w.ok(login)
	for _, nickname := range []string{"Lost iPhone", "Twin", "Twin", "--yes"} {
		w.ok(addPasskey, "--nickname="+nickname)
	}
	quoting := w.with("GRIDAUTH_SHELL_QUOTES=1")
	lines := []string{"lockdown", "lockdown --login-with", "login", "credentials revoke", "credentials rename"}
	for _, line := range lines {
		offered := "\n" + quoting.run("__complete "+line, "").stdout
		if !strings.Contains(offered, "\nLost iPhone\t") ||
			strings.Contains(offered, "\nTwin\t") ||
			strings.Contains(offered, "\n--yes\t") {
			t.Errorf("%s offers:%s", line, offered)
		}
	}
	w.ok(addKey)
	for _, line := range []string{"lockdown", "delegated-keys revoke"} {
		w.want(w.run("__complete "+line, "Car"), 0, "Card\t")
	}
	if r := w.run("__complete lockdown Lo"); r.stdout != ":4\n" {
		t.Errorf("a script that does not quote is offered %q", r.stdout)
	}

	w = w.turnTo(business)
	w.ok(login)
	w.ok("admins add", "member 17", "email-otp", "--email", "admin@example.com", "--yes")
	quoting = w.with("GRIDAUTH_SHELL_QUOTES=1")
	for _, line := range []string{"lockdown", "admins remove"} {
		quoting.want(quoting.run("__complete "+line, "mem"), 0, "member 17\t")
	}
}

// completeNicknames presses Tab on nicknames that a shell would expand or run, if they were not quoted.
func completeNicknames(w *world, term *terminal) {
	const hostile = ` $(touch ran) (touch ran) ` + "`touch ran`" + ` $HOME * {a,b} !! \ a:b-c=d; é`
	var ids []string
	for _, nickname := range []string{"Lost iPhone", "Hostile1", "Hostile2"} {
		ids = append(ids, w.ok(addPasskey, "--nickname", nickname, "--jq", ".id"))
	}
	// gridauth would not send such nicknames, so they are put in Grid's replies.
	rename := strings.NewReplacer(
		`"Hostile1"`, strconv.Quote(`Zoe's "old"`+hostile+` 1'`),
		`"Hostile2"`, strconv.Quote(`Zoe's "old"`+hostile+` 2"`),
	)
	w.intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		reply := forward(r, next)
		relay(out, reply, []byte(rename.Replace(reply.Body.String())))
	})
	// The id of the last target shows what the shell passed on.
	completesTo := func(keys, id string) {
		term.press("gridauth credentials revoke --dry-run --jq '\"got \" + .[-1].id' " + keys + enter).expect("got " + id)
	}
	for _, typed := range []string{"Lo", `Lost\ i`, `"Lost i`, "'Lo"} {
		completesTo(typed+"\t", ids[0])
	}
	// The first Tab inserts what two nicknames share, and the second reads that back.
	for _, typed := range []string{"Zo", `"Zo`, "'Zo"} {
		completesTo(typed+"\t1\t", ids[1])
		completesTo(typed+"\t2\t", ids[2])
	}
	// The nickname is now an earlier word.
	completesTo("Zo\t1\tLo\t", ids[0])
	if _, ran := files(w.home)["ran"]; ran {
		w.Error("a shell ran a nickname")
	}
}
