package loopback

import (
	"crypto/subtle"
	"io"
	"net/http"
	"slices"
	"strconv"
	"strings"
)

const maxAnswer = 256 << 10

// serve handles every request. Besides a sign-in's redirect, they are these:
//
//	GET  LINK             the current step, or the result
//	GET  LINK?watch       each view from now on, as server-sent events
//	GET  LINK?step=N      204 if that step still waits for its answer, or else 409
//	POST LINK?step=N      its answer, with the same replies
func (l *Link) serve(w http.ResponseWriter, r *http.Request) {
	l.mu.Lock()
	isLink := len(l.steps) > 0 && sameSecret(r.URL.Path, l.path)
	l.mu.Unlock()
	query := r.URL.Query()
	switch {
	case r.URL.Path == CallbackPath:
		l.serveCallback(w, r)
	case !isLink:
		showUnknown(w)
	case query.Has("watch"):
		l.serveViews(w, r)
	case query.Has("step"):
		l.serveStep(w, r)
	default:
		l.serveLink(w, r)
	}
}

func sameSecret(a, b string) bool { return subtle.ConstantTimeCompare([]byte(a), []byte(b)) == 1 }

// showUnknown answers a request that lacks the secret. It names no account, since any program can ask for it.
func showUnknown(w http.ResponseWriter) {
	page := Page{
		Title:  "This link does not work",
		State:  Failure,
		Status: "It is cut short, or is from a command that has ended. Use the link in your terminal.",
	}
	page.write(w, http.StatusNotFound)
}

func (l *Link) serveLink(w http.ResponseWriter, r *http.Request) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.showCurrent(w, r)
}

// showCurrent sends the page of the current view, or sends the browser to where the current step is taken.
func (l *Link) showCurrent(w http.ResponseWriter, r *http.Request) {
	s := l.current()
	v := l.view()
	if v.SignIn {
		http.Redirect(w, r, s.signIn.URL, http.StatusFound)
		return
	}
	// A passkey is bound to the page's origin, and a wallet's permission is too.
	if v.Asking && r.Host != l.server().address("localhost") {
		http.Redirect(w, r, l.url(), http.StatusFound)
		return
	}
	page := Page{Facts: s.page.Facts}
	if v.Asking {
		page = s.page
		page.Extensions = page.Extensions && !strings.Contains(r.UserAgent(), "Chrome/")
	}
	page.Title = v.Title
	page.State = v.State
	page.Status = v.Status
	page.notes = v.Notes
	page.link = l.path
	page.step = v.Step
	if strings.Contains(r.Header.Get("Accept"), "text/html") { // a browser, and not a script that follows the link
		l.tabs.expect()
	}
	page.write(w, http.StatusOK)
}

func (l *Link) serveStep(w http.ResponseWriter, r *http.Request) {
	answer, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxAnswer))
	if err != nil {
		http.Error(w, "Bad request", http.StatusBadRequest)
		return
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	s := l.current()
	if r.URL.Query().Get("step") != strconv.Itoa(s.number) || !s.asking || s.signIn != nil {
		w.WriteHeader(http.StatusConflict)
		return
	}
	if r.Method == http.MethodPost {
		s.take(answer)
		l.broadcast()
	}
	w.WriteHeader(http.StatusNoContent)
}

// serveCallback handles the redirect of a sign-in. One that comes too late is shown the current step.
func (l *Link) serveCallback(w http.ResponseWriter, r *http.Request) {
	l.mu.Lock()
	defer l.mu.Unlock()
	query := r.URL.Query()
	i := slices.IndexFunc(l.steps, func(s *step) bool {
		return s.signIn != nil && sameSecret(query.Get("state"), s.signIn.State)
	})
	if i < 0 {
		showUnknown(w)
		return
	}
	s := l.steps[i]
	if s.asking && s.signIn.Retry != nil {
		if instead := s.signIn.Retry(query); instead != "" {
			s.signIn.URL = instead
			http.Redirect(w, r, instead, http.StatusFound)
			return
		}
	}
	if s.take([]byte(query.Encode())) {
		l.broadcast()
	}
	l.showCurrent(w, r)
}
