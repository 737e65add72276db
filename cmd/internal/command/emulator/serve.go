package emulator

import (
	"cmp"
	"context"
	"io"
	"log"
	"net"
	"net/http"
	"time"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/connection"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/ui"
	"gridauth/pkg/emulator"
	"gridauth/pkg/grid"
)

type serveOptions struct {
	UI      *ui.UI
	Flags   *connection.Flags
	Machine command.OpenMachine

	Config emulator.Config
	Addr   string
}

func newServe(f *command.Factory) *cobra.Command {
	o := &serveOptions{UI: f.UI, Flags: f.Connection.Flags(), Machine: f.Connection.Machine}
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Serve an emulator on loopback, for apps and CI",
		Long: `Serve a strict local Grid until interrupted, and print the export lines that
point a client at it. Its state is in memory; with --local it is the state on
disk that --local commands use, whose settings "emulator reset" chooses.`,
		Example: `  gridauth emulator serve --addr 127.0.0.1:8420
  gridauth emulator serve --protocol 2026-05 --accounts 1000 > grid.env &`,
		Args: command.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return runServe(cmd.Context(), o) },
	}
	cmd.Flags().StringVar(&o.Addr, "addr", "127.0.0.1:0", "the loopback `ADDRESS` to listen on; port 0 is any free one")
	addSettings(cmd, &o.Config)
	return cmd
}

// open returns an emulator in memory or, with --local, the one on disk.
func open(ctx context.Context, o *serveOptions) (*emulator.Emulator, error) {
	e, err := inMemory(o.Config)
	if err != nil || !o.Flags.Local() {
		return e, err
	}
	m, err := o.Machine(ctx)
	if err != nil {
		return nil, err
	}
	return m.Emulator(o.Config)
}

func runServe(ctx context.Context, o *serveOptions) error {
	host, port, err := net.SplitHostPort(o.Addr)
	addr := net.JoinHostPort(cmp.Or(host, "127.0.0.1"), port)
	if _, notLoopback := grid.ParseBaseURL("http://" + addr); err != nil || notLoopback != nil {
		return input.Errorf("--addr must be a loopback address and a port, such as 127.0.0.1:8420")
	}
	e, err := open(ctx, o)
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
	err = ui.Print(ctx, o.UI, env, func() {
		// One write, so that a script that waits for the file never reads half of it.
		_, _ = io.WriteString(o.UI, "export GRID_BASE_URL="+env.BaseURL+"\nexport GRID_CLIENT_ID="+env.ClientID+
			"\nexport GRID_CLIENT_SECRET="+env.ClientSecret+"\nexport GRIDAUTH_ACCOUNT="+env.AccountID+"\nexport GRIDAUTH_SANDBOX=1\n")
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
