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
	// handler serves the latest page. It is nil until there is one.
	handler atomic.Pointer[http.HandlerFunc]
	// last is the browser whose answer was accepted, while it waits for the reply.
	last *waiter
}

// A waiter is a browser that has posted an answer and awaits the reply.
type waiter struct {
	// gone is closed if the user closes the tab.
	gone <-chan struct{}
	// next takes the path of the next page, or "" if there is none. Closing it
	// rejects the answer.
	next chan string
}

// NewTab listens on port, or a free one if it is 0. open is called with a page's
// URL when there is no open tab to show it in. timeout limits the wait for each
// page's answer, as in [Await].
func NewTab(ctx context.Context, port int, open func(url string), timeout time.Duration) (*Tab, error) {
	server, err := Listen(ctx, "localhost", port)
	if err != nil {
		return nil, err
	}
	t := &Tab{server: server, open: open, timeout: timeout}
	server.Serve(http.HandlerFunc(t.serveLatestPage))
	return t, nil
}

func (t *Tab) serveLatestPage(w http.ResponseWriter, r *http.Request) {
	handler := t.handler.Load()
	if handler == nil {
		http.NotFound(w, r)
		return
	}
	handler.ServeHTTP(w, r)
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

// Ask shows page at a secret path that is good for one answer, which the page's
// script posts with finish in page.js. It returns the error of accept for that
// answer. The reply to an accepted answer is held back until the next Ask or
// [Tab.Close], so that it can lead the browser to the next page.
func Ask[T any](ctx context.Context, t *Tab, page Page, accept func(T) error) error {
	q := &question[T]{
		page:  page,
		path:  "/" + rand.Text(),
		posts: make(chan post[T], 1),
		next:  make(chan string, 1),
	}
	defer q.closed.Store(true)
	handler := http.HandlerFunc(q.serve)
	t.handler.Store(&handler)

	stillOpen := t.release(q.path)
	if !stillOpen {
		t.open(t.Origin() + q.path)
	}

	posted, err := Await(ctx, q.posts, t.timeout)
	if err != nil {
		close(q.next)
		return err
	}
	// accept runs here and not in the handler, so it cannot run after Ask has returned.
	if err := accept(posted.answer); err != nil {
		close(q.next)
		return err
	}
	t.last = &waiter{gone: posted.gone, next: q.next}
	return nil
}

// A question is a page that waits for its one answer.
type question[T any] struct {
	page  Page
	path  string
	posts chan post[T]
	// next is the channel of the same name in [waiter].
	next chan string
	// closed is set once there is an answer, or [Ask] has stopped waiting for one.
	closed atomic.Bool
}

// A post is an answer from the browser.
type post[T any] struct {
	answer T
	// gone is closed if the user closes the tab.
	gone <-chan struct{}
}

func (q *question[T]) serve(w http.ResponseWriter, r *http.Request) {
	rightPath := subtle.ConstantTimeCompare([]byte(r.URL.Path), []byte(q.path)) == 1
	if !rightPath || q.closed.Load() {
		showExpired(w)
		return
	}
	switch r.Method {
	case http.MethodGet:
		page := q.page
		if strings.Contains(r.UserAgent(), "Chrome/") {
			page.Extensions = false
		}
		page.Write(w, http.StatusOK)
	case http.MethodPost:
		q.receive(w, r)
	default:
		http.Error(w, "Bad request", http.StatusBadRequest)
	}
}

// showExpired answers a link that is old or wrong. It names no account, since any program can ask for it.
func showExpired(w http.ResponseWriter) {
	page := Page{
		Title:  "This link no longer works",
		State:  Failure,
		Status: "Use the latest link in your terminal, or run the command again.",
	}
	page.Write(w, http.StatusNotFound)
}

// receive hands the first answer to [Ask], and replies once its fate is known.
func (q *question[T]) receive(w http.ResponseWriter, r *http.Request) {
	answer, err := decode[T](w, r)
	if err != nil {
		http.Error(w, "Bad request", http.StatusBadRequest)
		return
	}
	wasClosed := q.closed.Swap(true)
	if wasClosed {
		http.NotFound(w, r)
		return
	}
	gone := make(chan struct{})
	q.posts <- post[T]{answer: answer, gone: gone}

	select {
	case path, accepted := <-q.next:
		if !accepted {
			http.Error(w, "gridauth did not accept the answer", http.StatusBadRequest)
			return
		}
		_, _ = io.WriteString(w, path)
	case <-r.Context().Done():
		close(gone)
	}
}

// decode reads the body to its end, because only then does the server notice a closed tab.
func decode[T any](w http.ResponseWriter, r *http.Request) (answer T, err error) {
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxAnswer))
	if err != nil {
		return answer, err
	}
	err = json.Unmarshal(body, &answer)
	return answer, err
}
