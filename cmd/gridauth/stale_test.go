package main

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"gridauth/pkg/emulator"
)

// pageNow returns a reply that gives what Grid has at a path at this moment.
func (w *world) pageNow(path string) http.HandlerFunc {
	request := httptest.NewRequest(http.MethodGet, w.url+path, nil)
	request.SetBasicAuth(emulator.ClientID, emulator.ClientSecret)
	return answering(http.StatusOK, forward(request, w.emulator).Body.String())
}

// loseStampedThenShow drops the stamped request, and answers each later read of an operation with stale.
func (w *world) loseStampedThenShow(read string, stale http.HandlerFunc) {
	var lost atomic.Bool
	w.intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		switch {
		case isStamped(r):
			lost.Store(true)
			answering(http.StatusBadGateway, "<html>")(out, r)
		case lost.Load() && operation(r) == read:
			stale(out, r)
		default:
			next.ServeHTTP(out, r)
		}
	})
}

func TestAReadFromThePastIsNotAChangeThatWasLost(t *testing.T) {
	t.Parallel()
	t.Run("credential", func(t *testing.T) {
		t.Parallel()
		w := newestGrid(t)
		w.ok(login)
		w.ok("credentials add sms-otp")
		withSMS := w.pageNow("/auth/credentials?accountId=" + w.account)
		w.ok("credentials revoke sms-otp --yes")
		check(w.emulator.Advance(t.Context(), time.Minute))
		w.loseStampedThenShow("GET /auth/credentials", withSMS)
		if r := w.want(w.run("credentials add sms-otp"), 7); strings.Contains(r.stderr, "was added") {
			t.Errorf("it names the old credential:\n%s", r.stderr)
		}
	})
	t.Run("contact", func(t *testing.T) {
		t.Parallel()
		w := newWorld(t, emulator.Config{Protocol: emulator.August2026})
		w.ok(login)
		first := w.pageNow("/customers/" + w.ok("accounts show --jq .customer.id"))
		w.ok("contact set --yes --email second@example.com")
		w.loseStampedThenShow("GET /customers/{id}", first)
		w.want(w.run("contact set --yes --email dev@example.com"), 7)
	})
}

func TestLockdownDoesNotLoseWhatALaterListLacks(t *testing.T) {
	t.Parallel()
	desk, phone := robbed(t)
	desk.ok(login)
	stale := desk.pageNow("/auth/credentials?accountId=" + desk.account)
	spare := phone.ok(addPasskey + " --nickname Spare --jq .id")
	var reads atomic.Int32
	isLater := func(r *http.Request) bool { return operation(r) == "GET /auth/credentials" && reads.Add(1) > 1 }
	desk.on(isLater, instead(stale))
	if r := desk.run("lockdown --yes --jq .remaining[].id"); !strings.Contains(r.stdout, spare) {
		t.Errorf("%s is left out of:\n%s%s", spare, r.stdout, r.stderr)
	}
}

func TestLockdownDoesNotCallASessionRevokedForAListThatIsBehind(t *testing.T) {
	t.Parallel()
	desk, phone := robbed(t)
	desk.ok(login)
	stale := desk.pageNow("/auth/sessions?accountId=" + desk.account)
	stolen := phone.ok("login Lost --jq .id")
	desk.on(isDelete, instead(answering(http.StatusForbidden, `{"code":"FORBIDDEN"}`)))
	desk.want(desk.run("lockdown Lost --yes"), 4)

	desk.on(isSessionList, instead(stale))
	desk.run("lockdown Lost --yes")
	if strings.Contains(sessionsState(desk), stolen) {
		t.Errorf("the second run overlooked %s", stolen)
	}
}

func TestAListOfSessionsSaysThatItMayBeBehind(t *testing.T) {
	t.Parallel()
	w := newestGrid(t)
	w.freezeSessions(1000)
	id := w.ok(login, "--jq", ".id")
	w.want(w.run("session list"), 0, id, "the list is behind")
}

func TestStatusDoesNotOverlookAnotherCurrency(t *testing.T) {
	t.Parallel()
	desk, second := robbedWallet(t, emulator.Config{ListPerAccount: true})
	desk.ok("login Google --sandbox-subject kim --account", second)
	desk.refuse("GET /customers/internal-accounts")
	desk.want(desk.run("session status"), 5)
}

func TestALogoutWhoseCopyWasRefusedIsDone(t *testing.T) {
	t.Parallel()
	w := newestGrid(t)
	w.ok(login)
	var afterStamp atomic.Int32
	w.intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		switch {
		case isStamped(r):
			afterStamp.Store(1)
			deliverTwice(out, r, next)
		case isDelete(r) && afterStamp.CompareAndSwap(1, 2):
			answering(http.StatusBadGateway, "<html>")(out, r)
		default:
			next.ServeHTTP(out, r)
		}
	})
	w.want(w.run("logout"), 0)
	w.wantLastOutcome("done")
}

func TestARefusedCopyIsUnknownIfOnlyAStaleListWasRead(t *testing.T) {
	t.Parallel()
	w := newestGrid(t)
	other := w.elsewhere().ok(login, "--jq", ".id")
	w.ok(login)
	stale := w.pageNow("/auth/sessions?accountId=" + w.account)
	var landed atomic.Bool
	w.intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		switch {
		case isStamped(r):
			landed.Store(true)
			deliverTwice(out, r, next)
		case landed.Load() && isSessionList(r):
			stale(out, r)
		case landed.Load():
			answering(http.StatusForbidden, "<html>")(out, r)
		default:
			next.ServeHTTP(out, r)
		}
	})
	w.want(w.run("session revoke --yes", other), 7)
}

func TestAWalletWhoseAddWasCutShortCanBeRenamed(t *testing.T) {
	t.Parallel()
	w := newestGrid(t)
	w.ok(login)
	w.killAfter(addWallet+" --nickname First", isStamped)
	w.ok("credentials rename First Second")
	w.ok("login Second --software")
}

func TestLockdownKeepsWhatOnlyAListBetweenItsLooksShowed(t *testing.T) {
	t.Parallel()
	desk, phone := robbed(t)
	desk.ok(login)
	stale := desk.pageNow("/auth/credentials?accountId=" + desk.account)
	var begun, revoked, shown atomic.Bool
	desk.intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		switch {
		case isDelete(r) && !begun.Swap(true):
			phone.run(addPasskey + " --nickname Backdoor")
		case isDelete(r) && isStamped(r):
			revoked.Store(true)
		case operation(r) == "GET /auth/credentials" && revoked.Load() && shown.Swap(true):
			next = stale
		}
		next.ServeHTTP(out, r)
	})
	desk.want(desk.run("lockdown Lost --yes"), 1, "Backdoor")
}
