package emulator

import (
	"context"
	"errors"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/term/ui"
	"gridauth/pkg/emulator"
)

// A pretender listens on nothing, and says that it listens on every interface.
type pretender chan struct{}

func (p pretender) Accept() (net.Conn, error) { <-p; return nil, net.ErrClosed }
func (p pretender) Close() error              { close(p); return nil }
func (pretender) Addr() net.Addr              { return &net.TCPAddr{IP: net.IPv6unspecified, Port: 8420} }

// TestAllowRemote opens no socket: what would be listened on is only recorded.
func TestAllowRemote(t *testing.T) {
	for _, test := range []struct {
		addr     string
		allow    bool
		listened string
		warned   bool
	}{
		{"0.0.0.0:8420", false, "", false},
		{"[::]:8420", false, "", false},
		{"emulator.invalid:8420", false, "", false},
		{":8420", false, "127.0.0.1:8420", false},
		{"[::1]:8420", false, "[::1]:8420", false},
		{"127.0.0.1:8420", true, "127.0.0.1:8420", false},
		{"0.0.0.0:8420", true, "0.0.0.0:8420", true},
		{":8420", true, ":8420", true},
		{"0.0.0.0", true, "", false},
		{"0.0.0.0:65536", true, "", false},
	} {
		out, err := os.Create(filepath.Join(t.TempDir(), "out"))
		if err != nil {
			t.Fatal(err)
		}
		ctx, cancel := context.WithCancel(t.Context())
		listened := ""
		o := &serveOptions{
			UI:          ui.New(out, out, out),
			Flags:       env.AddFlags(new(cobra.Command).Flags()),
			Addr:        test.addr,
			AllowRemote: test.allow,
		}
		o.Settings.define(new(command.Factory), &cobra.Command{})
		o.Listen = func(_ context.Context, _, addr string) (net.Listener, error) {
			listened = addr
			cancel()
			return make(pretender), nil
		}
		err = runServe(ctx, o)
		cancel()
		_ = out.Close()
		said, _ := os.ReadFile(out.Name())
		served := errors.Is(err, failure.ErrStopped) && strings.Contains(string(said), "GRID_BASE_URL=http://127.0.0.1:8420/")
		if listened != test.listened || served != (listened != "") ||
			strings.Contains(string(said), "other machines") != test.warned {
			t.Errorf("%+v: listened on %q, with %v and %s", test, listened, err, said)
		}
	}
}

func TestASignalEndsASlowStart(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	var s settings
	s.defineFlags()
	_, err := s.start(ctx, func(emulator.Config) (*emulator.Emulator, error) {
		cancel()
		<-t.Context().Done()
		return nil, errors.New("too late")
	})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
