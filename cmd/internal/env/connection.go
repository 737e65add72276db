// Package env opens what commands work on, each thing on first use and
// once: the [Machine]'s settings and keystore, the [Grid] that they name, and
// the [Account] on it.
package env

import (
	"context"
	"slices"

	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/term/cmdline"
	"gridauth/cmd/internal/term/ui"
	"gridauth/pkg/grid"
)

// A Connection is what one run of one command has opened so far.
type Connection struct {
	run

	machine *Machine
	grid    *Grid
	account *Account
}

// A run is what a Connection shares with each thing that it opens.
type run struct {
	ui      *ui.UI
	flags   *Flags
	version string
	// readOnly marks a press of Tab, which must not prompt or change a file.
	readOnly bool
}

// New returns a Connection that has opened nothing. flags need not be parsed yet.
func New(u *ui.UI, flags *Flags, version string) *Connection {
	return &Connection{run: run{ui: u, flags: flags, version: version}}
}

// ReadOnly returns a Connection for Tab: it shows nothing, asks nothing, and changes no file.
func (c *Connection) ReadOnly() *Connection {
	flags := *c.flags
	flags.Timeout = ReadOnlyTimeout
	return &Connection{run: run{ui.Silent(), &flags, c.version, true}}
}

// In returns a new Connection, as if the command line had the flags of scope.
func (c *Connection) In(scope cmdline.Scope) (*Connection, error) {
	flags, err := c.flags.in(scope)
	return New(c.ui, flags, c.version), err
}

// Local is [Connection.With] for --local.
func (c *Connection) Local() (*Connection, error) { return c.With("--" + config.KeyLocal) }

// With returns a new Connection, as if the command line had these flags of the environment too.
func (c *Connection) With(flags ...string) (*Connection, error) {
	scope := c.Scope()
	scope.Environment = append(slices.Clip(scope.Environment), flags...)
	return c.In(scope)
}

// Flags returns the global flags.
func (c *Connection) Flags() *Flags { return c.flags }

// Scope returns the flags that lead to the same environment and account.
func (c *Connection) Scope() cmdline.Scope {
	if c.account != nil {
		return c.account.Scope
	}
	return c.flags.scope()
}

// Suggest returns a command to run next, for the same environment and account.
func (c *Connection) Suggest(command string, args ...string) string {
	return c.Scope().Suggest(command, args...)
}

// Machine reads the settings, and readies the keystore without opening it.
func (c *Connection) Machine(ctx context.Context) (*Machine, error) {
	if c.machine == nil {
		settings, err := config.Load(ctx, c.flags.set)
		if err != nil {
			return nil, err
		}
		c.machine = c.newMachine(settings)
	}
	return c.machine, nil
}

// WithoutProfile is [Connection.Machine] by flags and variables alone, so that it
// works when the default profile is what is wrong.
func (c *Connection) WithoutProfile() (*Machine, error) {
	settings, err := config.LoadUnsaved(c.flags.set)
	if err != nil {
		return nil, err
	}
	return c.newMachine(settings), nil
}

// Grid returns the Grid of the API credentials in the settings. It sends nothing,
// unless it must find the account that a short id means.
func (c *Connection) Grid(ctx context.Context) (*Grid, error) {
	if c.grid != nil {
		return c.grid, nil
	}
	m, err := c.Machine(ctx)
	if err != nil {
		return nil, err
	}
	s := m.Settings
	secret, err := s.Secret(ctx, m.Keys)
	if err != nil {
		return nil, err
	}
	if s.Local && !c.flags.Given(config.KeyLocal) && s.Sources[config.KeyLocal] != config.Variable(config.KeyLocal) {
		c.ui.WarnOnce("using the built-in emulator, as profile " + s.Profile + " says")
	}
	g, err := m.Dial(s.API.ClientID, secret)
	if err == nil && s.ShortAccount != "" {
		s.Account, err = g.Directory().AccountEndingIn(ctx, s.ShortAccount)
	}
	if err == nil {
		c.grid = g
	}
	return c.grid, err
}

// Account returns the account that the command is about, asking for it if need be.
func (c *Connection) Account(ctx context.Context) (*Account, error) {
	if c.account != nil {
		return c.account, nil
	}
	g, err := c.Grid(ctx)
	if err != nil {
		return nil, err
	}
	switch {
	case c.flags.Given(KeyCustomer):
		c.account, err = g.OfCustomer(ctx, c.flags.Customer)
	case g.Settings.Account == "":
		c.account, err = g.Pick(ctx)
	default:
		c.account = g.open(grid.Account{ID: g.Settings.Account}, g.Scope.Account)
	}
	return c.account, err
}

// Turn makes a the account that the command is about, and so the one that its hints name.
func (c *Connection) Turn(a *Account) { c.account = a }
