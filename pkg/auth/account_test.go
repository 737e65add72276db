package auth

import (
	"encoding/json"
	"errors"
	"flag"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gridauth/pkg/emulator"
	"gridauth/pkg/grid"
	"gridauth/pkg/keystore"
	"gridauth/pkg/passkey"
	"gridauth/pkg/walletkey"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1") // the command line can still choose another
	_ = flag.Set("rapid.checks", "30")
	os.Exit(m.Run())
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// machine returns the ready account as a new process on the machine dir sees it.
func machine(dir string, transport http.RoundTripper) *Account {
	keys := keystore.New(keystore.Config{Default: keystore.File, Dir: filepath.Join(dir, "keys")})
	client := must(grid.New(grid.Config{
		BaseURL:      "http://localhost",
		Transport:    oneAtATime(transport),
		ClientID:     emulator.ClientID,
		ClientSecret: emulator.ClientSecret,
	}))
	return New(Config{
		Client:    client,
		AccountID: emulator.AccountID,
		Sandbox:   true,
		Dir:       dir,
		Keys:      keys,
		Passkeys:  &passkey.Software{Dir: filepath.Join(dir, "passkeys"), Keys: keys},
	})
}

type transportFunc func(*http.Request) (*http.Response, error)

func (f transportFunc) RoundTrip(r *http.Request) (*http.Response, error) { return f(r) }

// oneAtATime lets a test's transport keep state without a lock, though an account reads side by side.
func oneAtATime(transport http.RoundTripper) http.RoundTripper {
	turn := make(chan struct{}, 1) // a wait for a mutex would stop synctest's clock
	return transportFunc(func(r *http.Request) (*http.Response, error) {
		turn <- struct{}{}
		defer func() { <-turn }()
		return transport.RoundTrip(r)
	})
}

// TestProductionExport runs the whole export, under production rules, on an
// envelope from Turnkey's real enclave.
func TestProductionExport(t *testing.T) {
	dir := os.Getenv("GRID_REFERENCE_DIR")
	if dir == "" {
		t.Skip("GRID_REFERENCE_DIR is not set, so there is no production-export.json")
	}
	var fixture struct {
		ClientPrivateKey, Mnemonic string
		Envelope                   json.RawMessage
	}
	if err := json.Unmarshal(must(os.ReadFile(filepath.Join(dir, "production-export.json"))), &fixture); err != nil {
		t.Fatal(err)
	}
	local, envelope := must(emulator.New(emulator.Config{})), ""
	a := machine(t.TempDir(), transportFunc(func(r *http.Request) (*http.Response, error) {
		resp, err := local.RoundTrip(r)
		if err == nil && strings.HasSuffix(r.URL.Path, "/export") && resp.StatusCode == http.StatusOK {
			resp.Body = io.NopCloser(
				strings.NewReader(`{"encryptedWalletCredentials":` + string(must(json.Marshal(envelope))) + `}`),
			)
		}
		return resp, err
	}))
	must(a.LoginOTP(t.Context(), must(a.Credentials(t.Context()))[0], emulator.OTP))
	a.config.Sandbox = false
	a.generate = func() (*walletkey.PrivateKey, error) { return walletkey.ParsePrivateKey(fixture.ClientPrivateKey) }

	envelope = string(fixture.Envelope)
	if got, err := a.Export(t.Context()); got != fixture.Mnemonic {
		t.Errorf("got %q, %v", got, err)
	}
	// The organisation id's last digit, which decryption does not depend on.
	envelope = strings.Replace(envelope, `37227d"`, `38227d"`, 1)
	if got, err := a.Export(t.Context()); got != "" || !errors.Is(err, ErrUntrusted) {
		t.Errorf("with the envelope altered, got %q, %v", got, err)
	}
}

// TestLostLoginIsNotConfusedWithAnother has another device log in with the same
// credential at the very moment that our request goes missing.
func TestLostLoginIsNotConfusedWithAnother(t *testing.T) {
	ctx, local := t.Context(), must(emulator.New(emulator.Config{}))
	other := machine(t.TempDir(), local)
	email := must(other.Credentials(ctx))[0]
	a := machine(t.TempDir(), transportFunc(func(r *http.Request) (*http.Response, error) {
		if strings.HasSuffix(r.URL.Path, "/verify") && r.Header.Get("Request-Id") != "" {
			must(other.LoginOTP(ctx, email, emulator.OTP))
			return nil, errors.New("connection reset")
		}
		return local.RoundTrip(r)
	}))
	_, err := a.LoginOTP(ctx, email, emulator.OTP)
	if OutcomeOf(err) != Unknown || len(must(a.Held())) > 0 {
		t.Errorf("got %v, holding %v", err, must(a.Held()))
	}
	if _, err := other.SetPrivacy(ctx, true); err != nil {
		t.Errorf("the other device's session: %v", err)
	}
}

func TestNothingIsSignedUnrecorded(t *testing.T) {
	ctx := t.Context()
	a := machine(t.TempDir(), must(emulator.New(emulator.Config{})))
	must(a.LoginOTP(ctx, must(a.Credentials(ctx))[0], emulator.OTP))
	full := errors.New("disk full")
	a.config.Record = func(Action) error { return full }
	if _, err := a.SetPrivacy(ctx, true); !errors.Is(err, full) || *must(a.Lookup(ctx)).Private {
		t.Errorf("got %v", err)
	}
}
