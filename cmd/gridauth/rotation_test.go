package main

import (
	"net/http"
	"strings"
	"testing"

	"gridauth/pkg/emulator"
)

const sessionsCheck = `.checks[] | select(.name == "sessions") | .status + ": " + .detail + "\n" + .fix`

// rotating returns a world whose Grid takes any client id for the same platform.
func rotating(t *testing.T) *world {
	t.Helper()
	w := newWorld(t, emulator.Config{Protocol: emulator.December2026})
	w.intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		r.SetBasicAuth(emulator.ClientID, emulator.ClientSecret)
		next.ServeHTTP(out, r)
	})
	return w
}

func (w *world) addProfile(line string) result {
	w.Helper()
	cmd := w.command("profile add --yes " + line)
	cmd.Stdin = strings.NewReader(emulator.ClientSecret)
	return w.want(start(cmd)(), 0)
}

func TestDoctorWarnsOfSessionsUnderAnOldClientID(t *testing.T) {
	t.Parallel()
	w := rotating(t)
	old := w.ok(login + " --jq .id")
	w.ok("--local " + login)
	w.want(w.run("doctor --jq", sessionsCheck), 0, "ok: this machine holds 1 session")

	w = w.with("GRID_CLIENT_ID=rotated")
	revoke := "--account " + emulator.AccountID + " session revoke " + old
	w.want(w.run("doctor --jq", sessionsCheck), 0, "warning: ", "1 session on 1 account under other", revoke)
	w.want(w.run("--local doctor --jq", sessionsCheck), 0, "ok: ")

	// It needs no API credentials to see them.
	none := w.with("GRID_CLIENT_ID=", "GRID_CLIENT_SECRET=")
	none.want(none.run("doctor --jq", sessionsCheck), 2, "warning: ", revoke)

	// The advice works, and ends the warning.
	w.ok(login)
	w.ok(revoke + " --yes")
	w.ok("logout")
	w.want(w.run("doctor --jq", sessionsCheck), 0, "ok: this machine holds none")
}

func TestDoctorKeepsWarningOfAnAccountThatGridDoesNotShow(t *testing.T) {
	t.Parallel()
	w := rotating(t)
	w.ok(login)
	w.intercept(func(out http.ResponseWriter, _ *http.Request, _ http.Handler) {
		out.Header().Set("Content-Type", "application/json")
		_, _ = out.Write([]byte(`{"data":[]}`))
	})
	w = w.with("GRID_CLIENT_ID=another-platform", "GRIDAUTH_ACCOUNT=")
	w.want(w.run("doctor --jq", sessionsCheck), 0, "warning: ")
}

func TestProfilesTellOfTheSessionsThatTheyLeave(t *testing.T) {
	t.Parallel()
	w := rotating(t).with("GRID_CLIENT_ID=", "GRID_CLIENT_SECRET=", "GRIDAUTH_SANDBOX=")
	w.addProfile("work --sandbox --client-id first")
	first := w.ok(login + " --jq .id")

	// Another environment's profile has no reason to warn of them.
	w.addProfile("live --client-id live")
	w.want(w.run("--profile live doctor --jq", sessionsCheck), 0, "ok: ")
	if r := w.want(w.run("profile remove live"), 0); r.stderr != "" {
		t.Errorf("removing a profile with no sessions said: %s", r.stderr)
	}
	if r := w.addProfile("work --sandbox --client-id first"); strings.Contains(r.stderr, first) {
		t.Errorf("saving the same client id again said: %s", r.stderr)
	}

	w.want(w.addProfile("work --sandbox --client-id second"), 0, "under the client id first", first)
	w.want(w.run("doctor --jq", sessionsCheck), 0, "warning: ", first)
	second := w.ok(login + " --jq .id")
	w.want(w.run("profile remove work --json"), 0, "under the client id second", second, "in no profile", first)
}
