package oidc

import (
	"crypto/subtle"
	"net/http"
	"net/url"
	"sync/atomic"

	"gridauth/pkg/internal/loopback"
)

// A callback handles the provider's redirect. It passes on the first one that
// carries state, and then shows whether the sign-in succeeded. Only that one
// is shown the facts, since any program can ask for the page.
type callback struct {
	state     string
	facts     []loopback.Fact
	redirects chan<- url.Values
	succeeded <-chan bool
	// secondTry, if set, is where the browser goes if the provider refuses the first request.
	secondTry string

	triedAgain atomic.Bool
	used       atomic.Bool
}

func (c *callback) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	const unexpected = "This is not the sign-in that gridauth is waiting for. " +
		"Close this tab, and use the latest link in your terminal."
	if r.URL.Path != "/callback" {
		http.NotFound(w, r)
		return
	}
	query := r.URL.Query()
	if subtle.ConstantTimeCompare([]byte(query.Get("state")), []byte(c.state)) != 1 {
		showFailure(w, nil, unexpected)
		return
	}
	if c.secondTry != "" && mayRefusePrompt(query.Get("error")) && c.triedAgain.CompareAndSwap(false, true) {
		http.Redirect(w, r, c.secondTry, http.StatusFound)
		return
	}
	wasUsed := c.used.Swap(true)
	if wasUsed {
		showFailure(w, nil, unexpected)
		return
	}

	c.redirects <- query
	ok := <-c.succeeded
	if !ok {
		showFailure(w, c.facts, "This sign-in was not sent to Grid. Your terminal says why. "+
			"To try again, run the command again.")
		return
	}
	page := loopback.Page{
		Title:  "Signed in",
		Facts:  c.facts,
		State:  loopback.Success,
		Status: "Close this tab, and go back to your terminal.",
	}
	page.Write(w, http.StatusOK)
}

func showFailure(w http.ResponseWriter, facts []loopback.Fact, status string) {
	page := loopback.Page{Title: "Sign-in failed", Facts: facts, State: loopback.Failure, Status: status}
	page.Write(w, http.StatusBadRequest)
}
