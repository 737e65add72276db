package emulator

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"log"
	"net"
	"net/http"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/cmdline"
	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ui"
	"gridauth/pkg/emulator"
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
	o := &serveOptions{
		UI:      f.UI,
		Flags:   f.Env.Flags(),
		Machine: f.Env.Machine,
		Listen:  new(net.ListenConfig).Listen,
	}
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Serve an emulator, for apps and CI",
		Long: `Serve a strict local Grid on loopback, and print the export lines that point a
client at it. Its state is in memory; with --local it is the state on disk that
--local commands use, whose settings "emulator reset" chooses.

Tests control it under /_emulator: health, reset, customers, inbox, requests,
webhooks, faults, clock and currencies. A browser can watch it at /_emulator/.
SIGTERM ends it with exit code 0.`,
		Example: `  gridauth emulator serve --addr 127.0.0.1:8420
  gridauth emulator serve --protocol latest --seed seed.yaml --log > grid.env &`,
		Args: command.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if cmd.Flags().Changed("webhook") && o.Settings.Config.Webhook == "" {
				return input.Errorf("--webhook needs a URL")
			}
			err := runServe(cmd.Context(), o)
			if terminated(cmd.Context()) {
				return nil
			}
			return err
		},
	}
	cmd.Flags().StringVar(&o.Addr, "addr", "127.0.0.1:0", "the `ADDRESS` to listen on; port 0 is any free one")
	cmd.Flags().BoolVar(&o.AllowRemote, "allow-remote", false, "permit an --addr or a Host beyond loopback")
	cmd.Flags().BoolVar(&o.Log, "log", false, "print a line for each request on standard error")
	cmd.Flags().StringVar(&o.Settings.Config.Webhook, "webhook", "", "post Grid's signed webhooks to this `URL`")
	o.Settings.define(f, cmd)
	return cmd
}

// terminated reports a SIGTERM, which is how CI and containers ask a server to
// end. The context's cause names the signal, but has no type to tell it by.
func terminated(ctx context.Context) bool {
	cause := context.Cause(ctx)
	return cause != nil && strings.Contains(cause.Error(), syscall.SIGTERM.String())
}

func runServe(ctx context.Context, o *serveOptions) error {
	addr, remote, err := listenAddress(o)
	if err != nil {
		return err
	}
	// Otherwise a write to a closed standard output or error would end the process.
	signal.Ignore(syscall.SIGPIPE)

	e, err := openEmulator(ctx, o)
	if err != nil {
		return err
	}
	started, err := e.StartedWith(ctx)
	if err != nil {
		return err
	}
	listener, err := o.Listen(ctx, "tcp", addr)
	if err != nil {
		return err
	}
	if remote {
		o.UI.Warn("other machines can reach " + addr + ": " +
			"the emulator has no TLS and its API credentials are public, so give it nothing real")
	}

	server := &http.Server{Handler: e, ReadHeaderTimeout: 10 * time.Second, ErrorLog: log.New(io.Discard, "", 0)}
	if !o.AllowRemote {
		server.Handler = onlyLoopbackNames(e)
	}
	defer func() { _ = server.Close() }()
	stopped := make(chan error, 1)
	go func() { stopped <- server.Serve(listener) }()

	if err := printVariables(ctx, o.UI, listener.Addr(), started.Production); err != nil {
		return err
	}
	select {
	case err := <-stopped:
		return err
	case <-ctx.Done():
		return failure.ErrStopped
	}
}

// openEmulator returns an emulator in memory or, with --local, the one on disk.
func openEmulator(ctx context.Context, o *serveOptions) (*emulator.Emulator, error) {
	if o.Log {
		writer := &logWriter{print: o.UI.Tell, patience: time.Second}
		o.Settings.Config.OnRequest = func(r emulator.Request) { writer.write(logLine(r)) }
	}
	if !o.Flags.Local() {
		return o.Settings.start(ctx, emulator.New)
	}
	machine, err := o.Machine(ctx)
	if err != nil {
		return nil, err
	}
	if len(o.Settings.given()) == 0 {
		return o.Settings.start(ctx, machine.Emulator)
	}
	if _, err := os.Stat(machine.Settings.Dirs.Emulator()); !errors.Is(err, fs.ErrNotExist) {
		return openIfSettingsAgree(ctx, &o.Settings, machine)
	}
	e, err := o.Settings.start(ctx, machine.Emulator)
	if err != nil {
		return nil, err
	}
	// A reset writes the state, so that --local commands see these settings too.
	return e, e.Reset(ctx)
}

// openIfSettingsAgree returns the emulator on disk, unless its state was started with other settings than s gives.
func openIfSettingsAgree(ctx context.Context, s *settings, machine *env.Machine) (*emulator.Emulator, error) {
	onDisk, err := machine.Emulator(emulator.Config{})
	if err != nil {
		return nil, err
	}
	stored, err := onDisk.StartedWith(ctx)
	if err != nil {
		return nil, err
	}
	if !s.flags.Changed("protocol") {
		s.Config.Protocol = stored.Protocol // which the other settings are checked against
	}
	e, err := s.start(ctx, machine.Emulator)
	if err != nil {
		return nil, err
	}
	if differing := s.differingFrom(stored); len(differing) > 0 {
		return nil, input.Errorf("the state on disk was not started with this %s", strings.Join(differing, " and ")).
			WithHint("to serve it as it is, leave that out\n" +
				"to start it afresh, give the same settings to: gridauth --local emulator reset")
	}
	return e, nil
}

// serveResult is what the command prints as JSON.
type serveResult struct {
	BaseURL      string `json:"baseUrl"`
	ClientID     string `json:"clientId"`
	ClientSecret string `json:"clientSecret"`
	AccountID    string `json:"accountId"`
	// Signer is set if the emulator rehearses production.
	Signer string `json:"signer,omitempty"`
}

// exports returns the lines that set the variables.
func (r serveResult) exports(onTerminal bool) []string {
	sandbox := "1"
	if r.Signer != "" {
		sandbox = "0"
	}
	lines := []string{
		cmdline.Export("GRID_BASE_URL", r.BaseURL, onTerminal),
		cmdline.Export("GRID_CLIENT_ID", r.ClientID, onTerminal),
		cmdline.Export("GRID_CLIENT_SECRET", r.ClientSecret, onTerminal),
		cmdline.Export("GRIDAUTH_ACCOUNT", r.AccountID, onTerminal),
		cmdline.Export("GRIDAUTH_SANDBOX", sandbox, onTerminal),
	}
	if r.Signer != "" {
		lines = append(lines, cmdline.Export(config.Variable(config.KeyEmulatorSigner), r.Signer, onTerminal))
	}
	// Grid's own CLI and SDKs read these.
	return append(lines,
		cmdline.Export("GRID_API_TOKEN_ID", r.ClientID, onTerminal),
		cmdline.Export("GRID_API_CLIENT_SECRET", r.ClientSecret, onTerminal),
		cmdline.Export("LIGHTSPARK_GRID_BASE_URL", r.BaseURL, onTerminal),
	)
}

// printVariables prints what points a client at the emulator.
func printVariables(ctx context.Context, u *ui.UI, listener net.Addr, production bool) error {
	result := serveResult{
		BaseURL:      "http://" + localAddress(listener) + emulator.BasePath,
		ClientID:     emulator.ClientID,
		ClientSecret: emulator.ClientSecret,
		AccountID:    emulator.AccountID,
	}
	if production {
		result.Signer = emulator.Signer().Compressed()
	}
	err := ui.Print(ctx, u, result, func() {
		lines := result.exports(u.OutIsTerminal())
		// It is one write, so that a script that waits for the file never reads half of it.
		_, _ = io.WriteString(u, strings.Join(lines, "\n")+"\n")
		u.Notef("The emulator is listening on %s. Stop it with Ctrl-C.", listener)
		u.Notef("To watch it, open http://%s/_emulator/ and sign in as %s, with %s.",
			localAddress(listener), emulator.ClientID, emulator.ClientSecret)
	})
	writeErr := u.TakeErr()
	if writeErr == nil {
		return err
	}
	u.Warn(writeErr.Error() + "; the emulator still serves " + result.BaseURL)
	return nil
}
