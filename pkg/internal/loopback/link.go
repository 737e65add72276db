package loopback

import (
	"context"
	"crypto/rand"
	"net/http"
	"slices"
	"sync"
	"time"
)

// A Link is the one address at which a command meets the browser. It works from the
// command's first step there until [Link.End]. Every tab that has it open shows the
// current step, and in the end the command's result. The first answer to a step counts.
//
// The zero value is ready to use. It takes one step at a time.
type Link struct {
	// Announce is called at the start of each step, and must not block. hasTab reports
	// that url is the last step's, and that a tab has it open and will show this step by itself.
	Announce func(url string, hasTab bool)
	// Timeout bounds the wait for each answer. Zero means five minutes, the life of Grid's challenges.
	Timeout time.Duration

	mu sync.Mutex
	// path is the link's secret.
	path string
	// servers has one for each port that a step has needed. The link is on the last, and the others lead there.
	servers []*server
	steps   []*step
	notes   []string
	result  *Result
	tabs    tabs
	// changed is closed, and replaced, whenever anything above changes.
	changed chan struct{}
}

// A Result is how a command has ended.
type Result struct {
	State State
	Title string
	// Text says what happened, and what to do next.
	Text string
}

// Listen starts to serve the link, unless that has been done, and returns its port.
// If port is not 0, the link is on that port from now on.
func (l *Link) Listen(ctx context.Context, port int) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.servers) == 0 {
		l.path = "/" + rand.Text()
		l.changed = make(chan struct{})
	} else if port == 0 {
		return l.server().port, nil
	}
	if i := slices.IndexFunc(l.servers, func(s *server) bool { return s.port == port }); i >= 0 {
		s := l.servers[i]
		l.servers = append(slices.Delete(l.servers, i, i+1), s)
		return port, nil
	}
	s, err := listen(ctx, port)
	if err != nil {
		return 0, err
	}
	l.servers = append(l.servers, s)
	s.serve(http.HandlerFunc(l.serve))
	return s.port, nil
}

// Note passes on something that the user should know, such as why they are asked again. It is shown at once,
// and with the next step. One from before the first step is dropped.
func (l *Link) Note(text string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.steps) > 0 {
		l.notes = append(l.notes, text)
		l.broadcast()
	}
}

// End shows the result in every tab, and stops serving. It does nothing for a link that was never used.
func (l *Link) End(result Result) {
	l.mu.Lock()
	servers := l.servers
	if len(servers) > 0 {
		l.result = &result
		l.broadcast()
	}
	l.mu.Unlock()
	if len(servers) == 0 {
		return
	}
	l.awaitTabs()
	for _, s := range servers {
		s.close()
	}
}

// The methods below need mu to be held.

func (l *Link) server() *server { return l.servers[len(l.servers)-1] }

func (l *Link) url() string { return "http://" + l.server().address("localhost") + l.path }

func (l *Link) broadcast() {
	close(l.changed)
	l.changed = make(chan struct{})
}

// A view is what every tab should show now. page.js is sent each one as JSON.
type view struct {
	Step int `json:"step"`
	// Asking reports that the step waits for its answer. If SignIn is set too, it is at another site.
	Asking bool `json:"asking"`
	SignIn bool `json:"signIn"`
	// Last reports that no view follows.
	Last   bool     `json:"last"`
	State  State    `json:"state"`
	Title  string   `json:"title"`
	Status string   `json:"status"`
	Notes  []string `json:"notes"`
}

func (l *Link) view() view {
	s := l.current()
	v := view{Step: s.number, State: waiting, Title: s.page.Title, Notes: l.notes[s.firstNote:]}
	switch {
	case l.result != nil:
		v.Last = true
		v.State = l.result.State
		v.Title = l.result.Title
		v.Status = l.result.Text + "\nThis link has ended with its command. You can close the tab."
		if v.State == Success {
			v.Notes = l.notes[s.nextNote:] // why the user was asked no longer matters
		}
	case s.asking:
		v.Asking = true
		v.SignIn = s.signIn != nil
		v.State = ready
		v.Status = s.page.Status
	case s.answered:
		v.Status = "gridauth has the answer. Keep this tab open, and look at your terminal."
	default:
		v.Status = "gridauth is no longer waiting for this step. Look at your terminal."
	}
	return v
}
