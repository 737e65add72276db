package loopback

import (
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"time"
)

const (
	// loadTime is how long a tab may take from getting a page to watching the link.
	loadTime = 3 * time.Second
	// maxWatching leaves room for answers, since a browser makes only six connections to a server.
	maxWatching = 4
)

// tabs knows which tabs have a link open. The link's lock guards it.
type tabs struct {
	// watching has the request of each tab that is being sent views, oldest first.
	watching []*http.Request
	// loading has, for each tab that was sent a page and is not watching yet, when to stop expecting it.
	loading []time.Time
}

func (t *tabs) expect() { t.loading = append(t.loading, time.Now().Add(loadTime)) }

func (t *tabs) forgetLate() { t.loading = slices.DeleteFunc(t.loading, time.Now().After) }

func (t *tabs) present() bool {
	t.forgetLate()
	return len(t.watching)+len(t.loading) > 0
}

func (t *tabs) add(r *http.Request) {
	t.forgetLate()
	if len(t.loading) > 0 {
		t.loading = t.loading[1:]
	}
	t.watching = append(t.watching, r)
	if len(t.watching) > maxWatching {
		t.watching = t.watching[1:]
	}
}

func (t *tabs) remove(r *http.Request) {
	t.watching = slices.DeleteFunc(t.watching, func(other *http.Request) bool { return other == r })
}

// serveViews sends a tab the current view, and each one after it.
func (l *Link) serveViews(w http.ResponseWriter, r *http.Request) {
	l.changeTabs(func() { l.tabs.add(r) })
	defer l.changeTabs(func() { l.tabs.remove(r) })
	w.Header().Set("Content-Type", "text/event-stream")
	for {
		v, changed := l.viewFor(r)
		encoded, _ := json.Marshal(v) // strings and numbers always encode
		_, _ = fmt.Fprintf(w, "data: %s\n\n", encoded)
		if http.NewResponseController(w).Flush() != nil || v.Last {
			return
		}
		select {
		case <-changed:
		case <-r.Context().Done():
			return
		}
	}
}

func (l *Link) changeTabs(change func()) {
	l.mu.Lock()
	defer l.mu.Unlock()
	change()
	l.broadcast()
}

func (l *Link) viewFor(r *http.Request) (_ view, changed <-chan struct{}) {
	l.mu.Lock()
	defer l.mu.Unlock()
	v := l.view()
	if !slices.Contains(l.tabs.watching, r) {
		const status = "This link is open in too many tabs. Go on in a newer one, or reload this one."
		v = view{Last: true, State: Cancelled, Title: v.Title, Status: status}
	}
	return v, l.changed
}

// awaitTabs returns once every tab has been sent the last view, or has had its time.
func (l *Link) awaitTabs() {
	giveUp := time.After(loadTime)
	for {
		l.mu.Lock()
		present := l.tabs.present()
		changed := l.changed
		l.mu.Unlock()
		if !present {
			return
		}
		select {
		case <-changed:
		case <-giveUp:
			return
		}
	}
}
