package loopback

import (
	"context"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"
)

// The other guards are tested in package passkey, and the script in a real browser.

func TestTabGoesOnOrOpensAgain(t *testing.T) {
	urls := make(chan string, 3)
	tab, err := NewTab(t.Context(), 0, func(url string) { urls <- url }, time.Minute)
	if err != nil {
		t.Fatal(err)
	}
	post := func(ctx context.Context, url string) string {
		req, _ := http.NewRequestWithContext(ctx, "POST", url, strings.NewReader("1"))
		req.Header.Set("Origin", tab.Origin())
		resp, err := (&http.Transport{DisableKeepAlives: true}).RoundTrip(req)
		if err != nil {
			return err.Error()
		}
		defer func() { _ = resp.Body.Close() }()
		body, _ := io.ReadAll(resp.Body)
		return string(body)
	}
	ask := func() {
		t.Helper()
		if err := Ask(t.Context(), tab, Page{}, func(int) error { return nil }); err != nil {
			t.Fatal(err)
		}
	}

	firstTab, closeFirst := context.WithCancel(t.Context())
	done, spent := make(chan struct{}), make(chan string, 1)
	go func() {
		defer close(done)
		first := <-urls
		spent <- first
		post(firstTab, tab.Origin()+post(firstTab, first))
		if last := post(t.Context(), <-urls); last != "" {
			t.Errorf("the last answer got %q", last)
		}
	}()
	ask()
	// An answer that was taken would be held back, so it has a deadline.
	limited, cancel := context.WithTimeout(t.Context(), 30*time.Second)
	defer cancel()
	if again := post(limited, <-spent); !strings.Contains(again, "This link no longer works") {
		t.Errorf("a spent token got %q", again)
	}
	ask()
	if len(urls) > 0 {
		t.Error("the second page opened a tab")
	}
	closeFirst()
	<-tab.last.gone
	ask()
	tab.Close()
	<-done
}
