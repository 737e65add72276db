package loopback

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"encoding/json"
	"io"
	"net/http"
	"strings"
	"sync/atomic"
	"time"
)

const maxAnswer = 256 << 10

// A Tab is a browser tab at http://localhost, in which [Ask] shows one page
// after another. It is not safe for concurrent use.
type Tab struct {
	server  *Server
	open    func(url string)
	timeout time.Duration
	handler atomic.Pointer[http.HandlerFunc] // of the latest page
	last    *waiter                          // the browser, if its answer was accepted
}

// A waiter is a browser that has posted an answer and awaits the reply.
type waiter struct {
	// gone is closed if the user closes the tab.
	gone <-chan struct{}
	// next takes the path of the next page, or "" if there is none. Closing it
	// rejects the answer.
	next chan string
}

// NewTab listens on port, or a free one if it is 0. Open is given the URL of a
// page that no open tab can go on to. Timeout is that of [Await], for each page.
func NewTab(ctx context.Context, port int, open func(url string), timeout time.Duration) (*Tab, error) {
	server, err := Listen(ctx, "localhost", port)
	if err != nil {
		return nil, err
	}
	t := &Tab{server: server, open: open, timeout: timeout}
	t.handler.Store(new(http.HandlerFunc(http.NotFoundHandler().ServeHTTP)))
	server.Serve(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { t.handler.Load().ServeHTTP(w, r) }))
	return t, nil
}

// Origin returns the origin of the tab's pages.
func (t *Tab) Origin() string { return t.server.Origin() }

// Close tells the browser that no page follows, and stops serving.
func (t *Tab) Close() {
	t.release("")
	t.server.Close()
}

// release replies to the last answer, and reports whether the browser was still there.
func (t *Tab) release(next string) bool {
	last := t.last
	if last == nil {
		return false
	}
	t.last = nil
	last.next <- next
	select {
	case <-last.gone:
		return false
	default:
		return true
	}
}

// Ask shows page behind a token that is good for one answer, which the page's
// script gives to finish in page.js. It returns what accept makes of the
// answer. The reply to an accepted answer is held back until the next Ask or
// [Tab.Close], so that it can lead the browser to the next page.
func Ask[T any](ctx context.Context, t *Tab, page Page, accept func(T) error) error {
	type post struct {
		answer T
		gone   <-chan struct{}
	}
	path, posts, next := "/"+rand.Text(), make(chan post, 1), make(chan string, 1)
	var used atomic.Bool
	defer used.Store(true)
	t.handler.Store(new(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var answer T
		switch {
		case subtle.ConstantTimeCompare([]byte(r.URL.Path), []byte(path)) != 1 || used.Load():
			http.NotFound(w, r)
		case r.Method == http.MethodGet:
			shown := page
			shown.Extensions = page.Extensions && !strings.Contains(r.UserAgent(), "Chrome/")
			shown.Write(w, http.StatusOK)
		case r.Method != http.MethodPost || !decode(w, r, &answer):
			http.Error(w, "Bad request", http.StatusBadRequest)
		case used.Swap(true):
			http.NotFound(w, r)
		default:
			gone := make(chan struct{})
			posts <- post{answer, gone}
			reply(w, r, next, gone)
		}
	})))
	if !t.release(path) {
		t.open(t.Origin() + path)
	}

	// Accept runs here, and not in the handler, so never after Ask has returned.
	posted, err := Await(ctx, posts, t.timeout)
	if err == nil {
		err = accept(posted.answer)
	}
	if err != nil {
		close(next)
		return err
	}
	t.last = &waiter{posted.gone, next}
	return nil
}

// decode reads the body to its end, after which the server notices a closed tab.
func decode[T any](w http.ResponseWriter, r *http.Request, answer *T) bool {
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxAnswer))
	return err == nil && json.Unmarshal(body, answer) == nil
}

// reply is the browser's side of a [waiter].
func reply(w http.ResponseWriter, r *http.Request, next <-chan string, gone chan<- struct{}) {
	select {
	case path, accepted := <-next:
		if !accepted {
			http.Error(w, "gridauth did not accept the answer", http.StatusBadRequest)
			return
		}
		_, _ = io.WriteString(w, path)
	case <-r.Context().Done():
		close(gone)
	}
}
