package main

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gridauth/pkg/emulator"
)

// follow runs the sh examples of a page, in order, as one script.
func (w *world) follow(page, shellFlags string) result {
	w.Helper()
	var script strings.Builder
	markdown := must(os.ReadFile(filepath.Join("../..", page)))
	for _, block := range regexp.MustCompile("(?s)\n```sh\n(.*?)```").FindAllSubmatch(markdown, -1) {
		script.Write(block[1])
	}
	if script.Len() == 0 {
		w.Fatalf("%s has no examples", page)
	}
	return w.want(start(w.program("sh", shellFlags, "-c", script.String()))(), 0)
}

func TestExamplesInTheDocs(t *testing.T) {
	t.Parallel()
	for page, says := range map[string]string{
		"README.md":           "Revoked EMAIL_OTP",
		"docs/scripting.md":   `"status": "PROCESSING"`,
		"docs/passkeys.md":    "Logged in with PASSKEY CI",
		"docs/selftest.md":    "40 passed, 0 failed",
		"docs/contact.md":     "contact is now +14155550123",
		"docs/oauth.md":       "Logged in with OAUTH",
		"docs/evm-wallets.md": "Logged in with EVM_WALLET CI",
		"docs/admins.md":      "Revoked the administrator",
	} {
		w := unconfigured(t)
		w.want(w.follow(page, "-eu"), 0, says)
	}
}

func TestLostDeviceRunbook(t *testing.T) {
	t.Parallel()
	eachProtocol(t, emulator.December2026, func(t *testing.T, desk *world) {
		phone := desk.elsewhere()
		phone.ok(login)
		phone.ok(addPasskey+" --login --nickname", "Lost iPhone")

		// With a mistyped address, no step acts on the default account.
		desk = desk.with("code=000 000", "ticket=TICKET-4821")
		desk.sent()
		desk.with("email=dve@example.com").follow("docs/lost-device.md", "-u")
		if sent := strings.Join(desk.sent(), "\n"); strings.Contains(sent, "/auth") {
			t.Errorf("sent:\n%s", sent)
		}

		desk.with("GRIDAUTH_ACCOUNT=", "email=Dev@Example.com").follow("docs/lost-device.md", "-eu")

		if len(desk.credentials()) != 1 || len(desk.sessions()) != 0 {
			t.Errorf("Grid still has %v and %v", desk.credentials(), desk.sessions())
		}
		phone.want(phone.run(useSession), 3)
		record := files(desk.home)["TICKET-4821.json"]
		if !strings.Contains(record, `"outcome": "done"`) || !strings.Contains(record, "Lost iPhone") {
			t.Errorf("the record is %s", record)
		}
		desk.want(desk.run("history --reason TICKET-4821"), 0, "login", "credentials revoke", "session revoke")
	})
}

// The runbook's commands are indented, and ask their questions on a terminal. Here flags answer them.
func TestTheRunbook(t *testing.T) {
	t.Parallel()
	desk := newWorld(t, emulator.Config{Protocol: emulator.Latest}).with("GRIDAUTH_ACCOUNT=")
	check(os.WriteFile(filepath.Join(desk.home, "desk.csv"), []byte("dev@example.com\n"), 0o600))
	filledIn := strings.NewReplacer("EMAIL", "dev", "NEW", "dev@new.example", "desk.xlsx", "desk.csv")
	steps := []struct {
		answers string
		exit    int
		says    string
	}{
		{"--otp 000000 --yes", 0, "done"},
		{"", 0, "EMAIL_OTP"},
		{"--otp 000000 --yes", 0, "dev@new.example"},
		{"--no-login --yes", 1, "NOT COMPLETE"},
		{"", 4, "1 unknown"}, // the file has the old address
	}

	page := string(must(os.ReadFile("../../docs/runbook.md")))
	commands := regexp.MustCompile(`(?m)^    gridauth (.*)$`).FindAllStringSubmatch(page, -1)
	if len(commands) != len(steps) {
		t.Fatalf("the runbook has %d commands", len(commands))
	}
	for i, step := range steps {
		if strings.HasPrefix(commands[i][1], "contact set") {
			desk.ok(login + " --customer dev")
		}
		desk.want(desk.run(filledIn.Replace(commands[i][1])+" "+step.answers), step.exit, step.says)
	}
}

func TestEveryLinkInTheManualLeadsSomewhere(t *testing.T) {
	t.Parallel()
	link := regexp.MustCompile(`\]\(([^):#]*)#?([^):]*)\)`)
	for _, page := range append(must(filepath.Glob("../../docs/*.md")), "../../README.md") {
		for _, match := range link.FindAllStringSubmatch(string(must(os.ReadFile(page))), -1) {
			file, anchor := page, match[2]
			if match[1] != "" {
				file = filepath.Join(filepath.Dir(page), match[1])
			}
			text, err := os.ReadFile(file)
			if err != nil {
				t.Errorf("%s: %v", page, err)
			} else if anchor != "" && !slices.Contains(anchors(string(text)), anchor) {
				t.Errorf("%s: %s has no heading #%s", page, file, anchor)
			}
		}
	}
}

// anchors returns the names by which a link can point to the headings of a page.
func anchors(markdown string) []string {
	punctuation := regexp.MustCompile(`[^a-z0-9 -]`)
	var names []string
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)$`).FindAllStringSubmatch(markdown, -1) {
		words := punctuation.ReplaceAllString(strings.ToLower(heading[1]), "")
		names = append(names, strings.ReplaceAll(words, " ", "-"))
	}
	return names
}
