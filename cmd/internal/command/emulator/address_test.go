package emulator

import (
	"context"
	"errors"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"testing"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/term/ui"
)

// serveOnLoopback runs the command until the test ends, and returns its address.
func serveOnLoopback(t *testing.T, allowRemote bool) string {
	t.Helper()
	out, err := os.Create(filepath.Join(t.TempDir(), "out"))
	if err != nil {
		t.Fatal(err)
	}
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	o := &serveOptions{
		UI:          ui.New(out, out, out),
		Flags:       env.AddFlags(new(cobra.Command).Flags()),
		Listen:      func(context.Context, string, string) (net.Listener, error) { return listener, nil },
		Addr:        listener.Addr().String(),
		AllowRemote: allowRemote,
	}
	o.Settings.define(new(command.Factory), &cobra.Command{})
	ended := make(chan error)
	go func() { ended <- runServe(t.Context(), o) }()
	t.Cleanup(func() {
		if err := <-ended; !errors.Is(err, failure.ErrStopped) {
			t.Error(err)
		}
		_ = out.Close()
	})
	return o.Addr
}

// Every request goes to the test's own listener. Only its Host header differs.
func TestOnlyLoopbackNamesAreAnswered(t *testing.T) {
	strict, open := serveOnLoopback(t, false), serveOnLoopback(t, true)
	status := func(addr, host string) int {
		request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, "http://"+addr+"/_emulator/health", nil)
		if err != nil {
			t.Fatal(err)
		}
		request.Host = host
		reply, err := new(http.Transport).RoundTrip(request)
		if err != nil {
			t.Fatal(err)
		}
		_ = reply.Body.Close()
		return reply.StatusCode
	}
	for host, want := range map[string]int{
		"127.0.0.1:8420":         http.StatusOK,
		"127.0.0.2":              http.StatusOK,
		"[::1]:8420":             http.StatusOK,
		"LocalHost:8420":         http.StatusOK,
		"page.invalid:8420":      http.StatusForbidden,
		"localhost.page.invalid": http.StatusForbidden,
		"127.0.0.1.page.invalid": http.StatusForbidden,
		"0.0.0.0:8420":           http.StatusForbidden,
	} {
		if got := status(strict, host); got != want {
			t.Errorf("Host %s got %d, want %d", host, got, want)
		}
		if got := status(open, host); got != http.StatusOK {
			t.Errorf("with --allow-remote, Host %s got %d", host, got)
		}
	}
}
