package main

import (
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"gridauth/pkg/emulator"
)

func isSessionList(r *http.Request) bool { return operation(r) == "GET /auth/sessions" }

// freezeSessions has the next so many reads of the sessions get the list as it is now.
func (w *world) freezeSessions(reads int32) {
	request := httptest.NewRequest(http.MethodGet, w.url+"/auth/sessions?accountId="+w.account, nil)
	request.SetBasicAuth(emulator.ClientID, emulator.ClientSecret)
	stale := forward(request, w.emulator).Body.String()
	var served atomic.Int32
	isStale := func(r *http.Request) bool { return isSessionList(r) && served.Add(1) <= reads }
	w.on(isStale, instead(answering(http.StatusOK, stale)))
}

func TestLockdownWaitsForAListThatIsBehind(t *testing.T) {
	t.Parallel()
	desk, phone := robbed(t)
	desk.freezeSessions(6)
	phone.ok("login Lost") // which the stale list lacks too
	desk.want(desk.run(lockDown), 0, "every session has ended")
	if len(desk.sessions()) > 0 {
		t.Errorf("Grid still has %v", desk.sessions())
	}
}

func TestLockdownKeepsItsKeyIfTheListStaysBehind(t *testing.T) {
	t.Parallel()
	desk, _ := robbed(t)
	desk.freezeSessions(1000)
	desk.want(desk.run(lockDown), 1, "list of sessions is behind", "stays logged in")
	desk.intercept(nil)
	desk.ok("lockdown --yes")
}

func TestAListThatIsBehindHidesNoSession(t *testing.T) {
	t.Parallel()
	for _, command := range []string{"logout", "logout --all-accounts", "session revoke --all --yes"} {
		w := newestGrid(t)
		w.freezeSessions(8)
		id := w.ok(login, "--jq", ".id")
		w.ok("session list")
		w.want(w.run("session status"), 0, id)
		w.want(w.run(command), 0, "Revoked")
		if len(w.sessions()) > 0 || len(w.keys("session")) > 0 {
			t.Errorf("after %s, there are still %v and keys %v", command, w.sessions(), w.keys("session"))
		}
	}
}

func TestLockdownTakesInTheListsOfItsLogout(t *testing.T) {
	t.Parallel()
	desk := newestGrid(t)
	own := desk.ok(login, "--jq", ".id")
	thief := desk.elsewhere()
	var struck atomic.Bool
	isLogout := func(r *http.Request) bool { return strings.HasSuffix(r.URL.Path, own) && !struck.Swap(true) }
	desk.on(isLogout, func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		thief.run(login)
		next.ServeHTTP(out, r)
	})
	desk.want(desk.run("lockdown --yes"), 1, "NOT COMPLETE", "Appeared     session of")
}

func TestASessionThatIsRefreshedDuringItsRevokingLivesOn(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{Protocol: emulator.December2026, KeepRefreshed: true})
	thief := w.elsewhere()
	old := thief.ok(login, "--jq", ".id")
	w.ok(login)
	w.meanwhile(func() { thief.run("session refresh") })
	w.want(w.run("session revoke --yes", old), 7, "may live on", "session revoke --others")
	w.wantLastOutcome("unknown")
}

// Two lists, one of them behind, can show a session together with the one that it has become.
func TestASessionThatHadGoneMayLiveOnAsOneThatWasListedWithIt(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{Protocol: emulator.December2026, KeepRefreshed: true})
	thief := w.elsewhere()
	old := thief.ok(login, "--jq", ".id")
	fresh := thief.ok("session refresh --jq .id")
	w.ok(login)
	w.meanwhile(func() { thief.run("session revoke --yes", old) })
	w.want(w.run("session revoke --yes", old), 7, "may live on as "+fresh)
}

func TestSessionRevokeLooksForASessionInTheWholeWallet(t *testing.T) {
	t.Parallel()
	desk, second := robbedWallet(t, emulator.Config{ListPerAccount: true})
	desk.ok(login)
	desk.ok("session revoke --others --yes")
	thief := desk.elsewhere().with("GRIDAUTH_ACCOUNT=" + second)
	old := thief.ok("login Google --sandbox-subject kim --jq .id")
	fresh := thief.ok("session refresh --jq .id")

	desk.refuse("GET /customers/internal-accounts")
	desk.want(desk.run("session revoke --yes", old), 5, "may be on another of the wallet's accounts")
	desk.intercept(nil)
	desk.want(desk.run("session revoke --yes", old), 7, "may live on as "+fresh)
	desk.want(desk.run("session revoke --yes", fresh), 0, "Revoked")
}

func TestLogoutFindsASessionOfAnotherCurrency(t *testing.T) {
	t.Parallel()
	desk, second := robbedWallet(t, emulator.Config{ListPerAccount: true})
	id := desk.ok("login Google --sandbox-subject kim --jq .id --account", second)
	desk.refuse("GET /customers/internal-accounts")
	desk.want(desk.run("logout"), 5, "may hold a session on another of the wallet's accounts")
	desk.intercept(nil)
	desk.want(desk.run("logout"), 0, id)
}

func TestLogoutFindsASessionOfAnOldClientID(t *testing.T) {
	t.Parallel()
	for _, command := range []string{"logout", "logout --all-accounts"} {
		w := rotating(t)
		old := w.ok(login + " --jq .id")
		// Another Grid has an account with the same id. Its session is none of this one's business.
		otherGrid := w.with("GRID_BASE_URL=" + newestGrid(t).url)
		otherGrid.ok(login)

		w = w.with("GRID_CLIENT_ID=rotated")
		w.want(w.run(command), 0, "Revoked", old)
		if len(w.sessions()) > 0 || len(w.keys("session")) != 1 {
			t.Errorf("after %s, there are %v and keys %v", command, w.sessions(), w.keys("session"))
		}
		otherGrid.ok(useSession)
	}
}

func TestLogoutDoesNotTakeADamagedRecordForAnEmptyOne(t *testing.T) {
	t.Parallel()
	w := newestGrid(t)
	lost := w.ok(login + " --jq .id")
	record := must(filepath.Glob(w.path("sessions", "*", "*.json")))[0]
	check(os.WriteFile(record, []byte("{"), 0o600))
	for _, command := range []string{"logout", "logout", "logout --all-accounts"} {
		w.want(w.run(command), 1, "was damaged", "session revoke "+lost)
	}
	w.ok(login)
	w.ok("session revoke --yes", lost)
	w.ok("logout")
	w.ok("logout --all-accounts")
}
