package customers

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"gridauth/cmd/internal/customers/index"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/emulator"
	"gridauth/pkg/grid"
)

// A platform is a Directory over an emulator in this process.
//
// The emulator's first customer is dev@example.com. The others are
// customer2@example.com, customer3@example.com and so on, with the platform ids
// customer2, customer3 and so on.
type platform struct {
	Directory
	t        *testing.T
	emulator *emulator.Emulator
	// stderr is the path of the file that notices go to.
	stderr   string
	requests atomic.Int32
	// edit, if set, changes the body of each reply.
	edit func(r *http.Request, body []byte) []byte
}

func newPlatform(t *testing.T, customers int) *platform {
	t.Helper()
	dir := t.TempDir()
	p := &platform{t: t, stderr: filepath.Join(dir, "stderr")}
	p.startEmulator(emulator.Config{Accounts: customers})

	client, err := grid.New(grid.Config{
		BaseURL:      "http://127.0.0.1:0",
		ClientID:     emulator.ClientID,
		ClientSecret: emulator.ClientSecret,
		Transport:    p,
	})
	p.check(err)
	stderr, err := os.Create(p.stderr)
	p.check(err)
	t.Cleanup(func() { _ = stderr.Close() })
	p.Directory = Directory{
		Client: client,
		UI:     ui.New(stderr, stderr, stderr),
		Index:  index.In(filepath.Join(dir, "index"), client.BaseURL(), client.ClientID()),
	}
	return p
}

// startEmulator replaces the emulator with a new one, as restarting it does.
func (p *platform) startEmulator(config emulator.Config) {
	p.t.Helper()
	config.Protocol = emulator.December2026
	started, err := emulator.New(config)
	p.check(err)
	p.emulator = started
}

func (p *platform) RoundTrip(r *http.Request) (*http.Response, error) {
	p.requests.Add(1)
	reply, err := p.emulator.RoundTrip(r)
	if err != nil || p.edit == nil {
		return reply, err
	}
	body, err := io.ReadAll(reply.Body)
	if err != nil {
		return nil, err
	}
	reply.Body = io.NopCloser(bytes.NewReader(p.edit(r, body)))
	reply.ContentLength = -1
	return reply, nil
}

// replaceInReplies changes what Grid says without listing it as a change.
func (p *platform) replaceInReplies(old, replacement string) {
	p.edit = func(_ *http.Request, body []byte) []byte {
		return bytes.ReplaceAll(body, []byte(old), []byte(replacement))
	}
}

func (p *platform) check(err error) {
	p.t.Helper()
	if err != nil {
		p.t.Fatal(err)
	}
}

// details are the fields of a customer that the tests set.
type details struct {
	Type       string `json:"customerType"`
	PlatformID string `json:"platformCustomerId,omitempty"`
	Email      string `json:"email,omitempty"`
	Phone      string `json:"phoneNumber,omitempty"`
	Name       string `json:"fullName,omitempty"`
}

func (p *platform) send(method, path string, customer details) {
	p.t.Helper()
	customer.Type = "INDIVIDUAL"
	body, err := json.Marshal(customer)
	p.check(err)
	_, err = p.Client.Do(p.t.Context(), grid.Request{Method: method, Path: path, Body: body}, nil)
	p.check(err)
}

func (p *platform) signUp(customer details) {
	p.t.Helper()
	p.send(http.MethodPost, "/customers", customer)
}

func (p *platform) update(platformID string, customer details) {
	p.t.Helper()
	p.send(http.MethodPatch, "/customers/"+p.accountOf(platformID).CustomerID, customer)
}

// accountOf asks Grid for a customer's account without going through the Directory.
func (p *platform) accountOf(platformID string) grid.Account {
	p.t.Helper()
	customers, err := Collect(p.Client.Customers(p.t.Context(), platformID), 1)
	p.check(err)
	accounts, err := Collect(p.Client.Accounts(p.t.Context(), customers[0].ID), 1)
	p.check(err)
	return accounts[0]
}

func (p *platform) buildIndex() {
	p.t.Helper()
	_, err := p.BuildIndex(p.t.Context())
	p.check(err)
}

func (p *platform) readFile(path string) string {
	p.t.Helper()
	content, err := os.ReadFile(path)
	p.check(err)
	return string(content)
}

// wantSearch checks the platform ids of the customers whom text finds, and returns how many requests that took.
func (p *platform) wantSearch(text string, want ...string) int {
	p.t.Helper()
	p.requests.Store(0)
	accounts, err := p.SearchText(p.t.Context(), text)
	if got := platformIDs(accounts); err != nil || !slices.Equal(got, want) {
		p.t.Errorf("searching for %q found %q, %v; want %q", text, got, err, want)
	}
	return int(p.requests.Load())
}

// wantIndexedSearch also checks that the index gave the answer. That takes two
// requests to bring it up to date, and two for each match.
func (p *platform) wantIndexedSearch(text string, want ...string) {
	p.t.Helper()
	requests := p.wantSearch(text, want...)
	if requests != 2+2*len(want) {
		p.t.Errorf("searching for %q took %d requests", text, requests)
	}
}

// wantNamed checks that ref, as the value of --customer, names the customer with this platform id.
func (p *platform) wantNamed(ref, platformID string) {
	p.t.Helper()
	wallet, err := p.WalletOfCustomer(p.t.Context(), ref)
	if err != nil || wallet[0].ID != p.accountOf(platformID).ID {
		p.t.Errorf("%q named %v, %v; want the account of %s", ref, wallet, err, platformID)
	}
}

// wantRefused checks that ref, as the value of --customer, gives an error that says problem.
func (p *platform) wantRefused(ref, problem string) {
	p.t.Helper()
	wallet, err := p.WalletOfCustomer(p.t.Context(), ref)
	if err == nil || !strings.Contains(err.Error(), problem) {
		p.t.Errorf("%q named %v, %v; want an error with %q", ref, wallet, err, problem)
	}
}

// withAndWithoutIndex runs a test twice, with the same customers.
func withAndWithoutIndex(t *testing.T, count int, extra []details, test func(*testing.T, *platform)) {
	t.Helper()
	for _, name := range []string{"without an index", "with an index"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			p := newPlatform(t, count)
			for _, customer := range extra {
				p.signUp(customer)
			}
			if name == "with an index" {
				p.buildIndex()
			}
			test(t, p)
		})
	}
}

func platformIDs(accounts []view.Account) []string {
	var ids []string
	for _, account := range accounts {
		ids = append(ids, account.Extra.PlatformCustomerID)
	}
	return ids
}

func lastSix(id string) string {
	return id[len(id)-6:]
}
