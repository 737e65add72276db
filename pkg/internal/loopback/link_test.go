package loopback

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"
	"testing"
)

// The guards are tested in package passkey, and the script in a real browser.

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

type announcement struct {
	url    string
	hasTab bool
}

// A command has a link, and takes its steps in the background.
type command struct {
	*testing.T
	link      *Link
	origin    string
	announced chan announcement
}

func newCommand(t *testing.T) command {
	c := command{T: t, announced: make(chan announcement, 1)}
	c.link = &Link{Announce: func(url string, hasTab bool) { c.announced <- announcement{url, hasTab} }}
	c.origin = fmt.Sprintf("http://localhost:%d", must(c.link.Listen(t.Context(), 0)))
	t.Cleanup(func() { c.link.End(Result{}) })
	return c
}

func (c command) ask(ctx context.Context, title string) (announcement, <-chan string) {
	result := make(chan string, 1)
	go func() {
		answer, err := Ask[int](ctx, c.link, Page{Title: title})
		result <- fmt.Sprint(answer, err)
	}()
	return <-c.announced, result
}

func (c command) send(method, url, body string) *http.Response {
	request := must(http.NewRequestWithContext(c.Context(), method, url, strings.NewReader(body)))
	request.Header.Set("Origin", "http://"+request.Host)
	return must((&http.Transport{DisableKeepAlives: true}).RoundTrip(request))
}

// wants checks a reply's status, and that its body has a text. It returns the body.
func (c command) wants(method, url, body string, status int, says string) string {
	c.Helper()
	reply := c.send(method, url, body)
	defer func() { _ = reply.Body.Close() }()
	text := string(must(io.ReadAll(reply.Body)))
	if reply.StatusCode != status || !strings.Contains(text, says) {
		c.Errorf("%s %s: got %d, want %d and %q:\n%.300s", method, url, reply.StatusCode, status, says, text)
	}
	return text
}

// watch opens a tab, and returns a function that waits for its last view.
func (c command) watch(url string) (last func() view) {
	reply := c.send("GET", url+"?watch", "") //nolint:bodyclose // The function that is returned closes it.
	return func() (v view) {
		defer func() { _ = reply.Body.Close() }()
		for lines := bufio.NewScanner(reply.Body); lines.Scan(); {
			if data, ok := strings.CutPrefix(lines.Text(), "data: "); ok {
				_ = json.Unmarshal([]byte(data), &v)
			}
		}
		return v
	}
}

func TestOneLinkTakesOneAnswerForEachStep(t *testing.T) {
	c := newCommand(t)
	c.link.Note("too early")
	first, answer := c.ask(t.Context(), "Connect")
	link := first.url
	last := c.watch(link)
	c.wants("GET", link+"?step=1", "", 204, "")
	c.wants("POST", link+"?step=1", "7", 204, "")
	c.wants("POST", link+"?step=1", "8", 409, "")
	if got := <-answer; got != "7 <nil>" {
		t.Errorf("got %s", got)
	}
	c.wants("GET", link, "", 200, "gridauth has the answer")

	c.link.Note("it expired")
	ctx, escape := context.WithCancel(t.Context())
	second, answer := c.ask(ctx, "Sign")
	if first.hasTab || second != (announcement{link, true}) {
		t.Errorf("it announced %v, then %v", first, second)
	}
	c.wants("GET", link, "", 200, "it expired")
	c.wants("GET", link+"?step=1", "", 409, "")
	c.wants("POST", link+"?step=1", "9", 409, "")
	escape()
	<-answer
	c.wants("POST", link+"?step=2", "9", 409, "")

	_, answer = c.ask(t.Context(), "Log in")
	if page := c.wants("GET", link, "", 200, "<h1>Log in"); strings.Contains(page, "it expired") {
		t.Error("a note outlasts its step")
	}
	c.wants("POST", link+"?step=3", "1", 204, "")
	<-answer

	c.link.Note("it has another nickname")
	c.link.End(Result{State: Success, Title: "Done"})
	v := last()
	if !v.Last || v.State != Success || !strings.Contains(v.Status, "link has ended") ||
		fmt.Sprint(v.Notes) != "[it has another nickname]" {
		t.Errorf("the last view is %+v", v)
	}
}

func TestSignInGoesByItsState(t *testing.T) {
	c := newCommand(t)
	result := make(chan error, 1)
	go func() {
		signIn := SignIn{URL: "https://idp.invalid/", State: "ours"}
		query, err := c.link.SignIn(t.Context(), signIn, Page{Facts: []Fact{{"Customer", "Jane"}}})
		if query.Get("code") != "first" {
			err = errors.Join(err, fmt.Errorf("got %v", query))
		}
		result <- err
	}()
	link := (<-c.announced).url
	c.wants("GET", link, "", 302, "idp.invalid")
	c.wants("POST", link+"?step=1", "code=posted", 409, "")
	page := c.wants("GET", c.origin+"/callback?code=forged&state=theirs", "", 404, "does not work")
	if strings.Contains(page, "Jane") || strings.Contains(page, c.link.path) {
		t.Error("a stranger is told too much")
	}
	c.wants("GET", c.origin+"/callback?code=first&state=ours", "", 200, "Jane")
	c.wants("GET", c.origin+"/callback?code=second&state=ours", "", 200, "gridauth has the answer")
	if err := <-result; err != nil {
		t.Error(err)
	}
}

func TestLinkLeadsToTheSignInThatReplacedTheFirst(t *testing.T) {
	c := newCommand(t)
	retry := func(url.Values) string { return "https://idp.invalid/second" }
	go func() {
		_, _ = c.link.SignIn(t.Context(), SignIn{URL: "https://idp.invalid/first", State: "ours", Retry: retry}, Page{})
	}()
	link := (<-c.announced).url
	c.wants("GET", c.origin+"/callback?error=invalid_request&state=ours", "", 302, "/second")
	c.wants("GET", link, "", 302, "/second")
}

func TestFirstLinkLeadsToAPortThatALaterStepNeeds(t *testing.T) {
	c := newCommand(t)
	first, answer := c.ask(t.Context(), "Log in")
	c.watch(first.url)
	c.wants("POST", first.url+"?step=1", "1", 204, "")
	<-answer

	must(c.link.Listen(t.Context(), reservePort(t)))
	second, _ := c.ask(t.Context(), "Add")
	if second.hasTab {
		t.Error("the new port is not announced as new, though over SSH it is yet to be forwarded")
	}
	c.wants("GET", first.url, "", 302, second.url)
	c.wants("GET", second.url, "", 200, "<h1>Add")
}

func TestOldestOfTooManyTabsMakesRoom(t *testing.T) {
	c := newCommand(t)
	first, _ := c.ask(t.Context(), "Add")
	oldest := c.watch(first.url)
	for range maxWatching {
		c.watch(first.url)
	}
	if v := oldest(); !strings.Contains(v.Status, "too many tabs") {
		t.Errorf("its last view is %+v", v)
	}
}

// reservePort returns a free port that the system gives to nobody else, since a connection to it has just closed.
func reservePort(t *testing.T) int {
	s := must(listen(t.Context(), 0))
	defer s.close()
	client := must(new(net.Dialer).DialContext(t.Context(), "tcp", s.address("127.0.0.1")))
	_ = must(s.listeners[0].Accept()).Close()
	_ = client.Close()
	return s.port
}
