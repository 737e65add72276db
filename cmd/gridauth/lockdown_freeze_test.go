package main

import (
	"net/http"
	"slices"
	"strings"
	"testing"

	"gridauth/pkg/emulator"
)

// withSpenders has a customer with two cards and an agent, and a bystander with one of each.
const withSpenders = `
accounts:
  - email: kim@example.com
    credentials: [{type: PASSKEY, nickname: Lost, sessions: 1}]
    cards: [{id: "Card:old", status: FROZEN}]
    agents: [{id: "Agent:kim", name: Shopper}]
    delegatedKeys: [{nickname: Travel, cardId: "Card:kim"}]
  - email: lee@example.com
    cards: [{id: "Card:lee"}]
    agents: [{id: "Agent:lee", name: Saver}]
`

func deskOfKim(t *testing.T, protocol emulator.Protocol) *world {
	t.Helper()
	w := newWorld(t, emulator.Config{Protocol: protocol, Seed: must(emulator.ParseSeed([]byte(withSpenders)))})
	id := w.ok("accounts list --email kim@example.com --jq .[0].id")
	w.set(func() { w.account = id })
	return w.with("GRIDAUTH_ACCOUNT=" + id)
}

// wantStopped checks which of the cards and agents that began unstopped Grid has as stopped.
func (w *world) wantStopped(want ...string) {
	w.Helper()
	var stopped []string
	for _, name := range []string{"kim", "lee"} {
		if must(w.truth().Card(w.Context(), "Card:"+name)).Stopped() {
			stopped = append(stopped, "Card:"+name)
		}
		if must(w.truth().Agent(w.Context(), "Agent:"+name)).Paused {
			stopped = append(stopped, "Agent:"+name)
		}
	}
	if !slices.Equal(stopped, want) {
		w.Errorf("Grid has stopped %v, want %v", stopped, want)
	}
}

const frozen = `[.frozen[] | .kind + " " + .id + " " + .outcome] | sort`

func TestFreezeComesFirstAndCanBeUndone(t *testing.T) {
	t.Parallel()
	for _, protocol := range []emulator.Protocol{emulator.August2026, emulator.December2026} {
		desk := deskOfKim(t, protocol)
		// This Grid ignores the filters of both lists.
		desk.intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
			if operation(r) == "GET /cards" || operation(r) == "GET /agents" {
				r.URL.RawQuery = ""
			}
			next.ServeHTTP(out, r)
		})
		desk.sent()
		desk.want(desk.run("lockdown Lost --freeze --dry-run"), 0, "Freeze", "Card:kim", "Shopper")
		desk.wantOnlyReads("a dry run")

		// There is no code yet.
		desk.want(desk.run("lockdown Lost --freeze --yes"), 1, "the customer must log in", "Frozen", "To undo")
		desk.wantStopped("Card:kim", "Agent:kim")
		if sent := strings.Join(desk.sent(), "\n"); strings.Contains(sent, "stamped") {
			t.Errorf("it sent:\n%s", sent)
		}
		const want = `["agent Agent:kim done","card Card:kim done","card Card:old done"]`
		if got := desk.ok(lockDown+" --freeze --jq", frozen); got != want {
			t.Errorf("frozen are %s", got)
		}

		for _, f := range desk.savedReport().Frozen {
			if (f.Undo == "") != (f.ID == "Card:old") {
				t.Errorf("the undo of %s is %q", f.ID, f.Undo)
			}
			desk.want(start(desk.program("sh", "-c", f.Undo))(), 0)
		}
		desk.wantStopped()
	}
}

func TestAFreezeMustBeSeen(t *testing.T) {
	t.Parallel()
	isCardUpdate := func(r *http.Request) bool {
		return r.Method == http.MethodPatch && strings.Contains(r.URL.Path, "/cards/")
	}
	const challenge = `{"payloadToSign":"{}","requestId":"1","expiresAt":"2100-01-01T00:00:00Z"}`
	for outcome, c := range map[string]struct {
		reply http.HandlerFunc
		exit  int
	}{
		"unknown":  {answering(http.StatusOK, `{"id":"Card:kim","customerId":"Customer:1","status":"FROZEN"}`), 7},
		"not-done": {answering(http.StatusAccepted, challenge), 1},
	} {
		desk := deskOfKim(t, emulator.December2026)
		desk.on(isCardUpdate, instead(c.reply))
		desk.want(desk.run(lockDown+" --freeze --jq", frozen), c.exit, "card Card:kim "+outcome, "agent Agent:kim done")
		if desk.savedReport().Outcome == "done" || len(desk.sessions()) > 0 {
			t.Errorf("Grid has %v, and the report is %s", desk.sessions(), marshal(desk.savedReport()))
		}
		desk.intercept(nil)
		desk.ok("lockdown --yes")
		desk.wantStopped("Card:kim", "Agent:kim")
	}
}

func TestAPlatformWithoutAgentsHasNoneToPause(t *testing.T) {
	t.Parallel()
	for body, exit := range map[string]int{
		`{"code":"FORBIDDEN","details":{"refusalReason":"AGENT_API_DISABLED"}}`: 0,
		`{"code":"FORBIDDEN"}`: 4,
	} {
		desk := deskOfKim(t, emulator.December2026)
		desk.on(func(r *http.Request) bool { return operation(r) == "GET /agents" }, instead(answering(403, body)))
		desk.want(desk.run(lockDown+" --freeze"), exit)
		desk.wantStopped("Card:kim")
	}
}

func TestFreezeDoesNotNeedTheListsOfSigners(t *testing.T) {
	t.Parallel()
	desk := deskOfKim(t, emulator.December2026)
	desk.refuse("GET /auth/sessions")
	desk.want(desk.run(lockDown+" --freeze"), 1, "NOT COMPLETE", "Remaining    not checked")
	desk.wantStopped("Card:kim", "Agent:kim")
}

func TestLockdownWithNoLogin(t *testing.T) {
	t.Parallel()
	desk := deskOfKim(t, emulator.December2026)
	desk.want(desk.run("lockdown --no-login --otp 000000 --yes"), 2)
	desk.sent()
	r := desk.run("lockdown Lost Travel --no-login --yes")
	desk.want(r, 1, "NOT COMPLETE", "Revoked      delegated key Travel", "can still sign: 2 credentials, 1 session")
	desk.wantStopped("Card:kim", "Agent:kim")
	if sent := strings.Join(desk.sent(), "\n"); strings.Contains(sent, "POST") || strings.Contains(sent, "stamped") {
		t.Errorf("it sent:\n%s", sent)
	}
	desk.want(desk.run(desk.hinted(r, "can be reached")+" --otp 000000"), 0, "PASSKEY Lost", "Frozen")
}
