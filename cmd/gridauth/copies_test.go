package main

import (
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
)

func TestACustomerCreatedTwiceIsFound(t *testing.T) {
	t.Parallel()
	w := newestGrid(t)
	isPost := func(r *http.Request) bool { return r.Method == http.MethodPost }
	w.on(isPost, deliverTwice)
	if id := w.ok("accounts create --email twice@example.com"); !strings.HasPrefix(id, "InternalAccount:") {
		t.Errorf("it printed %q", id)
	}
}

// A 204 removes nothing, and the one list that is read to check it lacks the target.
func TestAListFromBeforeTheTargetProvesNothing(t *testing.T) {
	t.Parallel()
	pretend := func(w *world, list string) {
		var answered, shownEmpty atomic.Bool
		w.intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
			isList := r.Method == http.MethodGet && strings.HasSuffix(r.URL.Path, list)
			isRemoval := isDelete(r) && (isStamped(r) || strings.Contains(r.URL.Path, "/delegated-keys/"))
			switch {
			case isRemoval && !answered.Swap(true):
				out.WriteHeader(http.StatusNoContent)
			case isList && answered.Load() && !shownEmpty.Swap(true):
				answering(http.StatusOK, `{"data":[]}`)(out, r)
			default:
				next.ServeHTTP(out, r)
			}
		})
	}

	t.Run("lockdown", func(t *testing.T) {
		t.Parallel()
		w := newestGrid(t)
		w.ok(login)
		w.ok(addKey)
		pretend(w, "/auth/delegated-keys")
		w.want(w.run("lockdown Card --yes"), 7, "still lists it")
		w.wantLastOutcome("unknown")
	})
	t.Run("session revoke", func(t *testing.T) {
		t.Parallel()
		w := newestGrid(t)
		gone := w.ok(login, "--jq", ".id")
		active := w.ok("session refresh --jq .id")
		pretend(w, "/auth/sessions")
		w.want(w.run("session revoke --yes", gone, active), 7, "still lists it")
		w.wantLastOutcome("unknown")
	})
}
