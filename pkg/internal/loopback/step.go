package loopback

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"net/url"
	"time"
)

// CallbackPath is where a [SignIn] comes back.
const CallbackPath = "/callback"

// A step is one thing that a command asks of the browser. The link's lock guards it.
type step struct {
	// number counts from 1.
	number int
	// url is the link, as it was when the step began.
	url  string
	page Page
	// signIn is set for a step that is taken at another site.
	signIn *SignIn
	// firstNote and nextNote are indexes of the link's notes: the first that this step shows, and the first
	// that came after it began.
	firstNote, nextNote int

	asking   bool
	answered bool
	answer   chan []byte
}

// take accepts an answer if it is the first, and the command still waits for it.
func (s *step) take(answer []byte) bool {
	if !s.asking {
		return false
	}
	s.asking = false
	s.answered = true
	s.answer <- answer
	return true
}

// Ask shows page, and returns what its script gives to finish in page.js. Call [Link.Listen] first.
func Ask[T any](ctx context.Context, l *Link, page Page) (answer T, err error) {
	posted, err := l.run(ctx, &step{page: page})
	if err != nil {
		return answer, err
	}
	if err := json.Unmarshal(posted, &answer); err != nil {
		return answer, fmt.Errorf("the browser's answer cannot be read: %w", err)
	}
	return answer, nil
}

// A SignIn is a step at another site, which redirects to [CallbackPath] when it is over.
type SignIn struct {
	// URL is where the link leads meanwhile.
	URL string
	// State is the secret that the redirect must have in its query, as "state".
	State string
	// Retry, if set, is given the query of a redirect. It returns a URL to take the first one's place, or "".
	Retry func(url.Values) string
}

// SignIn returns the query of the site's redirect. page is shown after it. Call [Link.Listen] first.
func (l *Link) SignIn(ctx context.Context, signIn SignIn, page Page) (url.Values, error) {
	query, err := l.run(ctx, &step{page: page, signIn: &signIn})
	if err != nil {
		return nil, err
	}
	return url.ParseQuery(string(query))
}

// run makes s the current step, and waits for its answer.
func (l *Link) run(ctx context.Context, s *step) ([]byte, error) {
	l.Announce(l.begin(s))

	timeout := cmp.Or(l.Timeout, 5*time.Minute)
	var err error
	select {
	case answer := <-s.answer:
		return answer, nil
	case <-time.After(timeout):
		err = fmt.Errorf("timed out: nothing came from the browser in %v", timeout)
	case <-ctx.Done():
		err = ctx.Err()
	}

	l.mu.Lock()
	defer l.mu.Unlock()
	if s.answered { // just in time, and its tab has been told that it counts
		return <-s.answer, nil
	}
	s.asking = false
	l.broadcast()
	return nil, err
}

func (l *Link) begin(s *step) (link string, hasTab bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	s.url = l.url()
	if len(l.steps) > 0 {
		s.firstNote = l.current().nextNote
		hasTab = l.tabs.present() && s.url == l.current().url
	}
	s.nextNote = len(l.notes)
	s.number = len(l.steps) + 1
	s.asking = true
	s.answer = make(chan []byte, 1)
	l.steps = append(l.steps, s)
	l.broadcast()
	return s.url, hasTab
}

func (l *Link) current() *step { return l.steps[len(l.steps)-1] }
