package cli

import (
	"cmp"
	"context"
	"errors"
	"io"
	"log"
	"net"
	"net/http"
	"time"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/ui"
	"gridauth/pkg/emulator"
	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

func (a *app) emulatorCommand() *cobra.Command {
	var (
		c    emulator.Config
		addr string
	)
	serve := &cobra.Command{
		Use:   "serve",
		Short: "Serve an emulator on loopback, for apps and CI",
		Long: `Serve a strict local Grid until interrupted, and print the export lines that
point a client at it. Its state is in memory; with --local it is the state on
disk that --local commands use, whose settings "emulator reset" chooses.`,
		Example: `  gridauth emulator serve --addr 127.0.0.1:8420
  gridauth emulator serve --protocol 2026-05 --accounts 1000 > grid.env &`,
		Args: noArgs,
		RunE: a.action(func(ctx context.Context, _ []string) error { return a.serve(ctx, c, addr) }),
	}
	serve.Flags().StringVar(&addr, "addr", "127.0.0.1:0", "the loopback `ADDRESS` to listen on; port 0 is any free one")
	reset := &cobra.Command{
		Use:   "reset",
		Short: "Start the emulator behind --local afresh",
		Long: `Return the emulator behind --local to its ready account, with the settings given
here, and delete this machine's sessions and software passkeys for it.`,
		Example: `  gridauth emulator reset
  gridauth emulator reset --protocol 2026-05`,
		Args: noArgs,
		RunE: a.action(func(ctx context.Context, _ []string) error { return a.resetEmulator(ctx, c) }),
	}
	for _, cmd := range []*cobra.Command{serve, reset} {
		f := cmd.Flags()
		f.StringVar((*string)(&c.Protocol), "protocol", string(emulator.August2026), "Grid's behaviour at this `DATE`: 2026-05 or 2026-08")
		f.IntVar(&c.Accounts, "accounts", 1, "start with `N` accounts")
		f.StringVar((*string)(&c.ErrorShape), "errors", string(emulator.BothShapes), "the `SHAPE` of errors: described, live or both")
		f.BoolVar(&c.KeepRefreshed, "keep-refreshed", false, "leave a session active after it is refreshed")
		f.BoolVar(&c.HostedSandbox, "hosted-sandbox", false, "take the shortcuts of Grid's hosted sandbox, such as its literal signature")
		completeFlag(cmd, "protocol", fixed(choice{"2026-05", "plain codes, sealed session keys"}, choice{"2026-08", "sealed codes, client-held keys"}))
		completeFlag(cmd, "errors", fixed(
			choice{"described", "{status, code, message}"}, choice{"live", "{code, reason}"}, choice{"both", "all four fields"}))
	}
	return a.group("emulator", "Run a local Grid", serve, reset)
}

// newEmulator returns an emulator in memory, which also checks its flags.
func newEmulator(c emulator.Config) (*emulator.Emulator, error) {
	if c.Accounts == 0 {
		return nil, input.Errorf("--accounts must be at least 1")
	}
	e, err := emulator.New(c)
	if err != nil {
		return nil, input.Errorf("%v", err)
	}
	return e, nil
}

// useLocal loads the settings as if --local were given.
func (a *app) useLocal(ctx context.Context) error {
	if err := a.root.PersistentFlags().Set(config.KeyLocal, "true"); err != nil {
		return err
	}
	a.settings, a.client = nil, nil
	return a.load(ctx)
}

func (a *app) serve(ctx context.Context, c emulator.Config, addr string) error {
	host, port, err := net.SplitHostPort(addr)
	addr = net.JoinHostPort(cmp.Or(host, "127.0.0.1"), port)
	if _, notLoopback := grid.ParseBaseURL("http://" + addr); err != nil || notLoopback != nil {
		return input.Errorf("--addr must be a loopback address and a port, such as 127.0.0.1:8420")
	}
	e, err := newEmulator(c)
	if shared, _ := a.root.PersistentFlags().GetBool(config.KeyLocal); err == nil && shared {
		if err = a.load(ctx); err == nil {
			e, err = a.localEmulator(c)
		}
	}
	if err != nil {
		return err
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", addr)
	if err != nil {
		return err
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
	}{"http://" + listener.Addr().String() + emulator.BasePath, emulator.ClientID, emulator.ClientSecret, emulator.AccountID}
	err = ui.Print(ctx, a.ui, env, func() {
		// One write, so that a script that waits for the file never reads half of it.
		_, _ = io.WriteString(a.ui, "export GRID_BASE_URL="+env.BaseURL+"\nexport GRID_CLIENT_ID="+env.ClientID+
			"\nexport GRID_CLIENT_SECRET="+env.ClientSecret+"\nexport GRIDAUTH_ACCOUNT="+env.AccountID+"\nexport GRIDAUTH_SANDBOX=1\n")
		a.ui.Notef("The emulator is listening on %s. Stop it with Ctrl-C.", listener.Addr())
	})
	if err = cmp.Or(err, a.ui.Err()); err != nil {
		return err
	}
	select {
	case err := <-stopped:
		return err
	case <-ctx.Done():
		return errStopped
	}
}

func (a *app) resetEmulator(ctx context.Context, c emulator.Config) error {
	if _, err := newEmulator(c); err != nil {
		return err
	}
	if err := a.useLocal(ctx); err != nil {
		return err
	}
	e, err := a.localEmulator(c)
	if err == nil {
		err = e.Reset(ctx)
	}
	if err == nil && a.settings.Account != emulator.AccountID {
		err = a.settings.SaveAccount(ctx, "") // the default may be an account that is now gone
	}
	if err != nil {
		return err
	}
	sessions := session.NewStore(a.settings.Dirs.Sessions(), a.settings.BaseURL, emulator.ClientID, a.keys, a.ui.Warn)
	if err := errors.Join(sessions.Clear(ctx), a.softwarePasskeys().ForgetAll(ctx)); err != nil {
		a.ui.Warn("some of the emulator's old keys, now worthless, could not be deleted: " + err.Error())
	}
	return ui.Print(ctx, a.ui, struct {
		Protocol  emulator.Protocol `json:"protocol"`
		AccountID string            `json:"accountId"`
	}{c.Protocol, emulator.AccountID}, func() { a.ui.Donef("Reset the emulator: protocol %s, %s", c.Protocol, count(c.Accounts, "account")) })
}
