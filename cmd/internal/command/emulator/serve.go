package emulator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log"
	"net"
	"net/http"
	"os"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/cmdline"
	"gridauth/cmd/internal/term/ui"
	"gridauth/pkg/emulator"
	"gridauth/pkg/grid"
)

type serveOptions struct {
	UI      *ui.UI
	Flags   *env.Flags
	Machine command.OpenMachine
	Listen  func(ctx context.Context, network, address string) (net.Listener, error)

	Settings    settings
	Addr        string
	AllowRemote bool
	Log         bool
}

func newServe(f *command.Factory) *cobra.Command {
	o := &serveOptions{UI: f.UI, Flags: f.Env.Flags(), Machine: f.Env.Machine, Listen: new(net.ListenConfig).Listen}
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Serve an emulator, for apps and CI",
		Long: `Serve a strict local Grid on loopback, and print the export lines that point a
client at it. Its state is in memory; with --local it is the state on disk that
--local commands use, whose settings "emulator reset" chooses.

Tests control it under /_emulator: health, reset, inbox, requests, faults and
clock. SIGTERM ends it with exit code 0.`,
		Example: `  gridauth emulator serve --addr 127.0.0.1:8420
  gridauth emulator serve --protocol latest --seed seed.yaml --log > grid.env &`,
		Args: command.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			err := runServe(cmd.Context(), o)
			if terminated(cmd.Context()) {
				return nil
			}
			return err
		},
	}
	cmd.Flags().StringVar(&o.Addr, "addr", "127.0.0.1:0", "the `ADDRESS` to listen on; port 0 is any free one")
	cmd.Flags().BoolVar(&o.AllowRemote, "allow-remote", false, "permit an --addr beyond loopback, as in a container")
	cmd.Flags().BoolVar(&o.Log, "log", false, "print a line for each request on standard error")
	o.Settings.define(cmd)
	return cmd
}

// terminated reports a SIGTERM, which is how CI and containers ask a server to
// end. The context's cause names the signal, but has no type to tell it by.
func terminated(ctx context.Context) bool {
	cause := context.Cause(ctx)
	return cause != nil && strings.Contains(cause.Error(), syscall.SIGTERM.String())
}

// open returns an emulator in memory or, with --local, the one on disk.
func open(ctx context.Context, o *serveOptions) (*emulator.Emulator, error) {
	if o.Log {
		o.Settings.Config.OnRequest = func(r emulator.Request) { o.UI.Tell(logLine(r)) }
	}
	if !o.Flags.Local() {
		return o.Settings.start(ctx, emulator.New)
	}
	m, err := o.Machine(ctx)
	if err != nil {
		return nil, err
	}
	given := o.Settings.given()
	e, err := o.Settings.start(ctx, m.Emulator)
	if err != nil || len(given) == 0 {
		return e, err
	}
	if _, err := os.Stat(m.Settings.Dirs.Emulator()); errors.Is(err, fs.ErrNotExist) {
		return e, e.Reset(ctx) // so that --local commands see these settings too
	}
	o.UI.Warn("the state on disk keeps its own settings; to start afresh with " + strings.Join(given, ", ") + `, use "gridauth emulator reset"`)
	return e, nil
}

func logLine(r emulator.Request) string {
	line := fmt.Sprintf("%s %s %s %d", r.Time.Format(time.TimeOnly), r.Method, strings.TrimSuffix(r.Path+"?"+r.Query, "?"), r.Status)
	if r.Code != "" {
		line += " " + r.Code + ": " + r.Reason
	}
	for _, kind := range r.Faults {
		line += " (fault: " + string(kind) + ")"
	}
	if len(r.Ignored) > 0 {
		line += " (ignored: " + strings.Join(r.Ignored, ", ") + ")"
	}
	return line
}

// address returns --addr as it is to be listened on, and whether other machines could reach it.
func address(o *serveOptions) (addr string, remote bool, err error) {
	host, port, err := net.SplitHostPort(o.Addr)
	if _, badPort := strconv.ParseUint(cmp.Or(port, "0"), 10, 16); err != nil || badPort != nil {
		return "", false, input.Errorf("--addr must be an address and a port, such as 127.0.0.1:8420")
	}
	if host == "" && o.AllowRemote {
		return o.Addr, true, nil // every interface
	}
	addr = net.JoinHostPort(cmp.Or(host, "127.0.0.1"), port)
	_, notLoopback := grid.ParseBaseURL("http://" + addr)
	if notLoopback != nil && !o.AllowRemote {
		return "", false, input.Errorf("--addr must be a loopback address and a port, such as 127.0.0.1:8420").
			WithHint("in a container, add --allow-remote")
	}
	return addr, notLoopback != nil, nil
}

// reachedAt returns where a client on this machine finds a listener, even one on every interface.
func reachedAt(listener net.Addr) string {
	if tcp, ok := listener.(*net.TCPAddr); ok && tcp.IP.IsUnspecified() {
		return net.JoinHostPort("127.0.0.1", strconv.Itoa(tcp.Port))
	}
	return listener.String()
}

func runServe(ctx context.Context, o *serveOptions) error {
	addr, remote, err := address(o)
	if err != nil {
		return err
	}
	e, err := open(ctx, o)
	if err != nil {
		return err
	}
	listener, err := o.Listen(ctx, "tcp", addr)
	if err != nil {
		return err
	}
	if remote {
		o.UI.Warn("other machines can reach " + addr + ": the emulator has no TLS and its API credentials are public, so give it nothing real")
	}
	server := &http.Server{Handler: e, ReadHeaderTimeout: 10 * time.Second, ErrorLog: log.New(io.Discard, "", 0)}
	defer func() { _ = server.Close() }()
	stopped := make(chan error, 1)
	go func() { stopped <- server.Serve(listener) }()

	env := struct {
		BaseURL      string `json:"baseUrl"`
		ClientID     string `json:"clientId"`
		ClientSecret string `json:"clientSecret"`
		AccountID    string `json:"accountId"`
	}{"http://" + reachedAt(listener.Addr()) + emulator.BasePath, emulator.ClientID, emulator.ClientSecret, emulator.AccountID}
	err = ui.Print(ctx, o.UI, env, func() {
		set := func(name, value string) string { return cmdline.Export(name, value, o.UI.OutIsTerminal()) + "\n" }
		// One write, so that a script that waits for the file never reads half of it.
		_, _ = io.WriteString(o.UI, set("GRID_BASE_URL", env.BaseURL)+set("GRID_CLIENT_ID", env.ClientID)+
			set("GRID_CLIENT_SECRET", env.ClientSecret)+set("GRIDAUTH_ACCOUNT", env.AccountID)+set("GRIDAUTH_SANDBOX", "1"))
		o.UI.Notef("The emulator is listening on %s. Stop it with Ctrl-C.", listener.Addr())
	})
	if err = cmp.Or(err, o.UI.Err()); err != nil {
		return err
	}
	select {
	case err := <-stopped:
		return err
	case <-ctx.Done():
		return failure.ErrStopped
	}
}
