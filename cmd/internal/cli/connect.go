package cli

import (
	"cmp"
	"context"
	"encoding/base64"
	"fmt"
	"net/http"
	"os"
	"os/user"
	"time"

	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/history"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/ui"
	"gridauth/pkg/auth"
	"gridauth/pkg/emulator"
	"gridauth/pkg/grid"
	"gridauth/pkg/keystore"
	"gridauth/pkg/passkey"
)

// load reads the settings, and readies the keystore without opening it.
func (a *app) load(ctx context.Context) error {
	if a.settings != nil {
		return nil
	}
	settings, err := config.Load(ctx, a.root.PersistentFlags())
	if err == nil {
		a.use(settings)
	}
	return err
}

func (a *app) use(s *config.Settings) {
	c := keystore.Config{
		Default: s.Keystore, Dir: s.Dirs.Keys(), Passphrase: os.Getenv("GRIDAUTH_KEYSTORE_PASSPHRASE"),
		FallBack: s.Local, NoPrompt: a.completing, Notify: a.ui.Warn,
	}
	if a.ui.Interactive() {
		c.Wait = time.Minute // time to type the keyring's password
	}
	a.ui.Secrets.Add(c.Passphrase)
	a.settings, a.keys = s, keystore.New(c)
}

// connect returns the client for the API credentials in the settings.
func (a *app) connect(ctx context.Context) (*grid.Client, error) {
	if a.client != nil {
		return a.client, nil
	}
	if err := a.load(ctx); err != nil {
		return nil, err
	}
	secret, err := a.settings.Secret(ctx, a.keys)
	if err != nil {
		return nil, err
	}
	if a.settings.Local && !a.given(config.KeyLocal) && a.settings.Sources[config.KeyLocal] != config.Variable(config.KeyLocal) {
		a.ui.Warn("using the built-in emulator, as profile " + a.settings.Profile + " says")
	}
	return a.dial(a.settings.API.ClientID, secret)
}

func (a *app) dial(clientID, secret string) (_ *grid.Client, err error) {
	a.secret = secret
	a.ui.Secrets.Add(secret, base64.StdEncoding.EncodeToString([]byte(clientID+":"+secret)))
	var transport http.RoundTripper
	if a.settings.Local {
		transport, err = a.localEmulator(emulator.Config{})
	} else {
		transport = network()
	}
	if err != nil {
		return nil, err
	}
	a.client, err = grid.New(grid.Config{
		BaseURL: a.settings.BaseURL, ClientID: clientID, ClientSecret: secret,
		Timeout: a.flags.timeout, Transport: a.observe("Waiting for Grid", transport), UserAgent: "gridauth/" + a.version,
		OnRateLimit: func(wait time.Duration) {
			if wait >= time.Second {
				a.ui.Notef("Grid is rate-limiting; waiting %v.", wait.Round(time.Second))
			}
		},
	})
	return a.client, err
}

// localEmulator returns the emulator whose state is on disk.
func (a *app) localEmulator(c emulator.Config) (*emulator.Emulator, error) {
	c.StateFile = a.settings.Dirs.Emulator()
	if !a.completing {
		c.Notify = a.ui.Warn
	}
	return emulator.New(c)
}

// network honours the proxy variables and the system's certificates.
func network() http.RoundTripper {
	return &http.Transport{
		Proxy: http.ProxyFromEnvironment, ForceAttemptHTTP2: true,
		MaxIdleConnsPerHost: maxConcurrency, IdleConnTimeout: 30 * time.Second,
	}
}

// observe adds the spinner to a transport and, under --debug, the trace.
func (a *app) observe(label string, transport http.RoundTripper) http.RoundTripper {
	if a.flags.debug {
		return a.ui.Secrets.Trace(transport, a.ui.Trace)
	}
	return spinning{a.ui, label, transport}
}

type spinning struct {
	ui    *ui.UI
	label string
	next  http.RoundTripper
}

func (s spinning) RoundTrip(r *http.Request) (*http.Response, error) {
	defer s.ui.Busy(s.label)()
	return s.next.RoundTrip(r)
}

// open returns the account that the command is about, asking for it if need be.
func (a *app) open(ctx context.Context) (*auth.Account, error) {
	if a.account != nil {
		return a.account, nil
	}
	if _, err := a.connect(ctx); err != nil {
		return nil, err
	}
	found, err := grid.Account{ID: a.settings.Account}, error(nil)
	if a.given("customer") {
		found, err = a.accountOfCustomer(ctx, a.flags.customer)
	} else if found.ID == "" {
		found, err = a.pickAccount(ctx)
	}
	if err != nil {
		return nil, err
	}
	return a.adopt(found), nil
}

func (a *app) adopt(found grid.Account) *auth.Account {
	a.customerID = found.CustomerID
	a.account = auth.New(auth.Config{
		Client: a.client, AccountID: found.ID, Keys: a.keys, Dir: a.settings.Dirs.Sessions(),
		Sandbox: a.settings.Sandbox, KeyMode: a.settings.KeyMode, Passkeys: a.softwarePasskeys(),
		Record: a.record, Notify: a.ui.Warn,
	})
	return a.account
}

// listCredentials opens the account and returns its credentials.
func (a *app) listCredentials(ctx context.Context) ([]grid.Credential, error) {
	account, err := a.open(ctx)
	if err == nil {
		a.credentials, err = account.Credentials(ctx)
	}
	return a.credentials, err
}

func (a *app) softwarePasskeys() *passkey.Software {
	return &passkey.Software{Dir: a.settings.Dirs.Passkeys(a.settings.Local), Keys: a.keys, Notify: a.ui.Warn}
}

func (a *app) record(action auth.Action) error {
	action.Target = a.ui.Secrets.Text(action.Target)
	return history.Append(a.settings.Dirs.History(), history.Entry{
		Time: a.client.Now().UTC().Truncate(time.Second), User: osUser(),
		Environment: a.settings.Environment(), BaseURL: a.settings.BaseURL,
		Action: action, Reason: a.ui.Secrets.Text(a.flags.reason),
	})
}

func osUser() string {
	if u, err := user.Current(); err == nil {
		return u.Username
	}
	return cmp.Or(os.Getenv("USER"), fmt.Sprint("uid ", os.Getuid()))
}

// readSource reads a file, or standard input for "-", and returns what errors call it.
func (a *app) readSource(ctx context.Context, path, what string, limit int) (name string, data []byte, err error) {
	if path == "-" {
		data, err = a.ui.ReadStdin(ctx, what, limit)
		return "standard input", data, err
	}
	data, err = input.ReadFile(ctx, path, limit)
	return path, data, err
}
