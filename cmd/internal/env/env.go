// Package env hands a command what it works on, opening each thing on first use and
// once: the [Machine]'s settings and keystore, the [Grid] that they name, and
// the [account.Account] on it.
package env

import (
	"context"
	"net/http"
	"slices"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/cmdline"
	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/customers"
	"gridauth/cmd/internal/identity"
	"gridauth/cmd/internal/term/ui"
	"gridauth/pkg/auth"
	"gridauth/pkg/browser"
	"gridauth/pkg/grid"
)

// An Env is what one run of one command has opened so far.
type Env struct {
	run

	machine *Machine
	grid    *Grid
	account *account.Account
}

// A Process is what stays the same for every command that one process runs.
type Process struct {
	// Version is that of this release.
	Version string
	// Network reaches every server. If it is nil, the machine's own network does.
	Network http.RoundTripper
	// Unlocked, if set, lets the commands share one unlock of the keystore by its identity.
	Unlocked *identity.Memory
	// Offered has the logins that were offered on the way, until they are ended.
	Offered *account.OfferedLogins
	// Link is where the command meets the browser. In the menu, each command has its own.
	Link *browser.Link
}

// A run is what an Env shares with each thing that it opens.
type run struct {
	ui      *ui.UI
	flags   *Flags
	process Process
	ledger  *auth.Ledger
	// readOnly marks a press of Tab, which must not prompt or change a file.
	readOnly bool
}

// New returns an Env that has opened nothing. flags need not be parsed yet.
func New(u *ui.UI, flags *Flags, process Process) *Env {
	return &Env{run: run{ui: u, flags: flags, process: process, ledger: new(auth.Ledger)}}
}

// ReadOnly returns an Env for Tab: it shows nothing, asks nothing, and changes no file.
func (e *Env) ReadOnly() *Env {
	flags := *e.flags
	flags.Timeout = ReadOnlyTimeout
	return &Env{run: run{ui: ui.Silent(), flags: &flags, process: e.process, readOnly: true}}
}

// In returns a new Env, as if the command line had the flags of scope.
func (e *Env) In(scope cmdline.Scope) (*Env, error) {
	flags, err := e.flags.in(scope)
	other := New(e.ui, flags, e.process)
	other.ledger = e.ledger
	return other, err
}

// Local is [Env.With] for --local.
func (e *Env) Local() (*Env, error) { return e.With("--" + config.KeyLocal) }

// With returns a new Env, as if the command line had these flags of the environment too.
func (e *Env) With(flags ...string) (*Env, error) {
	scope := e.Scope()
	scope.Environment = append(slices.Clip(scope.Environment), flags...)
	return e.In(scope)
}

// Ledger returns the record of what the command has changed.
func (r run) Ledger() *auth.Ledger { return r.ledger }

// OfferedLogins returns the logins that are to end with the command or, in the menu, on leaving their customer.
func (e *Env) OfferedLogins() *account.OfferedLogins { return e.process.Offered }

// Link returns the command's link in the browser.
func (e *Env) Link() *browser.Link { return e.process.Link }

// notify tells the user something, in the terminal and in any tab that has the link open.
func (r run) notify(text string) {
	r.ui.Warn(text)
	if r.process.Link != nil {
		r.process.Link.Note("Warning: " + ui.Line(r.ui.Secrets.Text(text)))
	}
}

// Flags returns the global flags.
func (e *Env) Flags() *Flags { return e.flags }

// Scope returns the flags that lead to the same environment and account.
func (e *Env) Scope() cmdline.Scope {
	if e.account != nil {
		return e.account.Scope
	}
	scope := e.flags.scope()
	scope.Local = e.machine != nil && e.machine.Settings.Local
	return scope
}

// Suggest returns a command to run next, for the same environment and account.
func (e *Env) Suggest(command string, args ...string) string {
	return e.Scope().Suggest(command, args...)
}

// Machine reads the settings, and readies the keystore without opening it.
func (e *Env) Machine(ctx context.Context) (*Machine, error) {
	if e.machine != nil {
		return e.machine, nil
	}
	settings, err := config.Load(ctx, e.flags.set)
	if err != nil {
		return nil, err
	}
	e.machine = e.newMachine(settings)
	return e.machine, nil
}

// WithoutProfile is [Env.Machine] by flags and variables alone, so that it works
// when the default profile is what is wrong, or the settings disagree about which Grid.
func (e *Env) WithoutProfile() (*Machine, error) {
	settings, err := config.LoadUnsaved(e.flags.set)
	if err != nil {
		return nil, err
	}
	return e.newMachine(settings), nil
}

// Grid returns the Grid of the API credentials in the settings. It sends nothing,
// unless it must find the account that a short id means.
func (e *Env) Grid(ctx context.Context) (*Grid, error) {
	if e.grid != nil {
		return e.grid, nil
	}
	m, err := e.Machine(ctx)
	if err != nil {
		return nil, err
	}
	settings := m.Settings
	secret, err := settings.Secret(ctx, m.Keys)
	if err != nil {
		return nil, err
	}
	if settings.Local && !e.setForThisRun(settings, config.KeyLocal) {
		e.ui.WarnOnce("using the built-in emulator, as profile " + settings.Profile + " says")
	}
	g, err := m.Dial(settings.API.ClientID, secret)
	if err != nil {
		return nil, err
	}
	if settings.ShortAccount != "" {
		settings.Account, err = g.Directory().AccountEndingIn(ctx, settings.ShortAccount)
		if err != nil {
			return nil, err
		}
	}
	e.grid = g
	return g, nil
}

// setForThisRun reports whether a setting comes from a flag or a variable, and not from a saved default.
func (e *Env) setForThisRun(settings *config.Settings, key string) bool {
	return e.flags.Given(key) || settings.Sources[key] == config.Variable(key)
}

// Account returns the account that the command is about, asking for it if need be.
func (e *Env) Account(ctx context.Context) (*account.Account, error) {
	return e.openAccount(ctx, customers.Directory.WalletOfCustomer)
}

// AccountToChange is [Env.Account] for a command that changes something. It is
// stricter about what names a customer.
func (e *Env) AccountToChange(ctx context.Context) (*account.Account, error) {
	return e.openAccount(ctx, customers.Directory.WalletToChange)
}

func (e *Env) openAccount(ctx context.Context, find finder) (*account.Account, error) {
	if e.account != nil {
		return e.account, nil
	}
	g, err := e.Grid(ctx)
	if err != nil {
		return nil, err
	}
	switch {
	case e.flags.Given(KeyCustomer):
		e.account, err = g.ofCustomer(ctx, e.flags.Customer, find)
	case !g.Settings.HasAccount():
		e.account, err = g.Pick(ctx)
	case e.setForThisRun(g.Settings, config.KeyAccount):
		e.account = g.open(grid.Account{ID: g.Settings.Account}, nil, g.Scope.Account)
	default:
		e.account, err = g.ofSavedDefault(ctx)
	}
	return e.account, err
}

// SetAccount makes a the account that the command is about, and so the one that its hints name.
func (e *Env) SetAccount(a *account.Account) { e.account = a }
