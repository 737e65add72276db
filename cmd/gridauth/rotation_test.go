package main

import (
	"net/http"
	"path/filepath"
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
	const logout = "logout --all-accounts"
	w.want(w.run("doctor --jq", sessionsCheck), 0, "warning: ", "1 session on 1 account under other", logout)
	w.want(w.run("--local doctor --jq", sessionsCheck), 0, "ok: ")

	// It needs no API credentials to see them.
	none := w.with("GRID_CLIENT_ID=", "GRID_CLIENT_SECRET=")
	none.want(none.run("doctor --jq", sessionsCheck), 2, "warning: ", logout)

	// The advice works, and ends the warning.
	w.want(w.run(logout), 0, old)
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

// withProfilesOnly returns a machine whose variables say nothing of which Grid.
func withProfilesOnly(t *testing.T) *world {
	t.Helper()
	return rotating(t).with(
		"GRID_CLIENT_ID=", "GRID_CLIENT_SECRET=", "GRID_BASE_URL=", "GRIDAUTH_SANDBOX=", "GRIDAUTH_ACCOUNT=")
}

// addSandbox adds a profile with the ready account.
func (w *world) addSandbox(name, clientID string) {
	w.Helper()
	w.addProfile(name + " --sandbox --client-id " + clientID + " --base-url " + w.url + " --account " + w.account)
}

func (w *world) wantStored(keys, indexes int) {
	w.Helper()
	gotKeys := append(w.keys("session"), w.keys("nonce")...)
	gotIndexes := must(filepath.Glob(w.path("index", "*.db")))
	if len(gotKeys) != keys || len(gotIndexes) != indexes {
		w.Errorf("want %d keys and %d indexes; got %q and %q", keys, indexes, gotKeys, gotIndexes)
	}
}

func TestAReplacedProfileKeepsWhatIsNotGivenAgain(t *testing.T) {
	t.Parallel()
	w := withProfilesOnly(t)
	w.addSandbox("work --key-mode client-held", "first")
	w.editConfig("  work:\n", "  work:\n    keystore-identity: "+w.identityFile(nativeIdentity())+"\n")
	w = w.with("GRIDAUTH_KEYSTORE=")
	w.ok("accounts use dev@example.com")
	w.ok(login)
	before := w.ok("profile list --json")

	w.addProfile("work")
	if after := w.ok("profile list --json"); after != before {
		t.Errorf("the profile was %s, and is %s", before, after)
	}
	w.wantNoPlainKey()
	w.ok("logout")

	// The sandbox switch and the account belong to the client id.
	w.addProfile("work --client-id second --key-mode auto")
	const settings = `.[0] | [.baseUrl, .keyMode, .keystoreIdentity != null, .sandbox, .accountId, .customerId]`
	w.want(w.run("profile list --jq", settings), 0, `["`+w.url+`","auto",true,false,null,null]`)

	w.addProfile("demo --local --key-mode sealed")
	w.addProfile("demo --keystore file")
	w.want(w.run("profile list --jq", ".[0] | [.local, .keyMode]"), 0, `[true,"sealed"]`)
}

func TestAProfileGoesOnlyWithItsKeysAndIndex(t *testing.T) {
	t.Parallel()
	for _, command := range []string{"profile remove work", "profile add work --yes --client-id second"} {
		w := withProfilesOnly(t)
		run := func(flags string) result {
			cmd := w.command(command + flags)
			cmd.Stdin = strings.NewReader(emulator.ClientSecret)
			return start(cmd)()
		}
		setUp := func() {
			w.addSandbox("work", "first")
			w.ok("profile use work")
			w.ok(login)
			w.ok("accounts index")
		}

		setUp()
		w.want(run(""), 2, "holds 1 session", "gridauth --profile work logout --all-accounts")
		w.wantStored(1, 1)
		w.ok("--profile work logout --all-accounts")
		w.ok("oauth nonce")
		w.want(run(""), 0)
		w.wantStored(0, 0)

		setUp()
		w.want(run(" --abandon-sessions"), 0, "session revoke "+w.sessions()[0].ID)
		w.wantStored(0, 0)
	}
}

func TestKeysStayWithAnotherProfileOfTheSameClient(t *testing.T) {
	t.Parallel()
	w := withProfilesOnly(t)
	w.addSandbox("work", "first")
	w.addSandbox("copy", "first")
	w.addSandbox("other", "second")
	w.ok(login)
	w.ok("accounts index")
	w.ok("profile remove other")
	w.ok("profile remove work")
	w.wantStored(1, 1)
	w.ok("--profile copy " + useSession)
}
