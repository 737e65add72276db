package env

import (
	"encoding/base64"
	"fmt"
	"net/http"
	"time"

	"gridauth/cmd/internal/cmdline"
	"gridauth/cmd/internal/customers"
	"gridauth/cmd/internal/customers/index"
	"gridauth/pkg/emulator"
	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

const (
	// MaxConcurrency is the most requests that a command has under way at once.
	MaxConcurrency = 64
	// ReadOnlyTimeout is how long Tab waits for Grid.
	ReadOnlyTimeout = time.Second
	// processingTimeout is how long a request that Grid is processing gets, unless --timeout says.
	processingTimeout = 2 * time.Minute
)

// A Grid is a client for one set of API credentials.
type Grid struct {
	*Machine
	Client *grid.Client
	// ClientConfig is what Client was made from, for a command that needs a client of its own.
	ClientConfig grid.Config
	// Scope is for the commands in hints.
	Scope cmdline.Scope

	secret string
}

// Dial returns the Grid at the base URL of the settings, for these API credentials.
func (m *Machine) Dial(clientID, secret string) (*Grid, error) {
	basicAuth := base64.StdEncoding.EncodeToString([]byte(clientID + ":" + secret))
	m.ui.Secrets.Add(secret, basicAuth)

	transport, err := m.networkTo(m.Settings.BaseURL)
	if err != nil {
		return nil, err
	}
	if m.Settings.Local {
		builtIn, err := m.Emulator(emulator.Config{})
		if err != nil {
			return nil, err
		}
		transport = builtIn
	}
	c := grid.Config{
		BaseURL:      m.Settings.BaseURL,
		ClientID:     clientID,
		ClientSecret: secret,
		Timeout:      m.flags.Timeout,
		Transport:    m.observe("Waiting for Grid", transport),
		UserAgent:    "gridauth/" + m.process.Version,
		OnRateLimit:  m.noteRateLimit,
		OnWait:       m.noteProcessing,
	}
	if !m.flags.Given("timeout") && !m.readOnly {
		c.ProcessingTimeout = processingTimeout
	}
	client, err := grid.New(c)
	if err != nil {
		return nil, err
	}
	scope := m.flags.scope()
	scope.Local = m.Settings.Local
	return &Grid{Machine: m, Client: client, ClientConfig: c, Scope: scope, secret: secret}, nil
}

func (m *Machine) noteRateLimit(wait time.Duration) {
	if wait >= time.Second {
		m.ui.Notef("Grid is rate-limiting; waiting %v.", wait.Round(time.Second))
	}
}

func (m *Machine) noteProcessing(limit time.Duration) {
	m.ui.Tell(fmt.Sprintf("Grid is still processing; waiting up to %v.", limit))
}

// Directory returns the customers.
func (g *Grid) Directory() customers.Directory {
	return customers.Directory{Client: g.Client, UI: g.ui, Scope: g.Scope, Index: g.Index(), ReadOnly: g.readOnly}
}

// Index returns the index of customers for the API credentials in the settings. It may not exist.
func (m *Machine) Index() index.File {
	return index.In(m.Settings.Dirs.Indexes(), m.Settings.BaseURL, m.Settings.API.ClientID)
}

// Records returns the store of what this machine holds on every account of the API credentials.
func (g *Grid) Records() *session.Store {
	return session.NewStore(g.Settings.Dirs.Sessions(), g.Client.BaseURL(), g.Client.ClientID(), g.Keys, nil)
}

// Secrets returns what the user's programs must not find in their environment:
// the API secret, if it has been read, and the passphrase of the keystore's plugin.
func (e *Env) Secrets() []string {
	if e.grid == nil {
		return nil
	}
	return []string{e.grid.secret, e.grid.pluginPassphrase()}
}

// Transport reaches a server other than Grid. label is what the spinner says.
func (e *Env) Transport(label string) http.RoundTripper { return e.observe(label, e.network()) }
