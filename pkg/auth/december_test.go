package auth

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"path/filepath"
	"strings"
	"testing"

	"gridauth/pkg/auth/internal/payload"
	"gridauth/pkg/emulator"
	"gridauth/pkg/evm"
	"gridauth/pkg/grid"
	"gridauth/pkg/session"
	"gridauth/pkg/walletkey"
)

func december() http.RoundTripper { return must(emulator.New(emulator.Config{Protocol: "2026-12"})) }

// loggedIn is [machine] with software wallets, and a session of the email credential.
func loggedIn(t *testing.T, transport http.RoundTripper) *Account {
	t.Helper()
	a := machine(t.TempDir(), transport)
	a.config.Wallets = &evm.Software{Dir: filepath.Join(a.config.Dir, "wallets"), Keys: a.config.Keys}
	must(a.LoginOTP(t.Context(), must(a.Credentials(t.Context()))[0], emulator.OTP))
	return a
}

// TestWalletSignsOnlyForOurKey runs in a sandbox, where a session would sign any
// of these. A wallet may guard real money all the same.
func TestWalletSignsOnlyForOurKey(t *testing.T) {
	t.Parallel()
	ctx, local, payload := t.Context(), december(), ""
	a := loggedIn(t, transportFunc(func(r *http.Request) (*http.Response, error) {
		resp, err := local.RoundTrip(r)
		if err == nil && payload != "" && strings.HasSuffix(r.URL.Path, "/challenge") {
			resp.Body = io.NopCloser(strings.NewReader(fmt.Sprintf(`{"requestId":"Request:1","payloadToSign":%q}`, payload)))
		}
		return resp, err
	}))
	c := must(a.AddEVMWallet(ctx, a.config.Wallets, evm.Request{}))
	asked := evm.Command{Run: func(context.Context, evm.Request, []byte) ([]byte, error) {
		return nil, errors.New("the wallet was asked")
	}}
	for _, payload = range []string{
		"shop.example wants you to sign in with your Ethereum account",
		"0x1234",
		`{"transfer":1}`,
		`{"type":"ACTIVITY_TYPE_SOMETHING_NEW"}`,
	} {
		if _, err := a.LoginEVMWallet(ctx, c, asked, evm.Request{}); !errors.Is(err, ErrUnexpectedPayload) {
			t.Errorf("%s: got %v", payload, err)
		}
	}
}

func TestDelegatedKeyRevokedMeanwhile(t *testing.T) {
	t.Parallel()
	ctx, a := t.Context(), loggedIn(t, december())
	create := grid.Request{
		Method: http.MethodPost,
		Path:   "/auth/delegated-keys",
		Body:   []byte(`{"cardId":"Card:1","internalAccountId":"` + a.ID() + `","nickname":"Card"}`),
	}
	must(a.Call(ctx, create, func(context.Context, string, session.Session) error { return nil }))
	key := must(a.client.DelegatedKeys(ctx, a.ID()))[0]
	for _, gone := range []bool{false, true} {
		a.ledger = new(Ledger)
		if r := a.RevokeDelegatedKeys(ctx, nil, []grid.DelegatedKey{key})[0]; r.Outcome != Done || r.AlreadyGone != gone {
			t.Errorf("got %+v, want AlreadyGone %v", r, gone)
		}
	}
}

// TestFirstCredentialKeepsItsKey has a gateway fail while Grid goes on making the
// wallet, whose only credential then appears after we have stopped looking.
func TestFirstCredentialKeepsItsKey(t *testing.T) {
	t.Parallel()
	ctx, local := t.Context(), december()
	var late *http.Request
	a := loggedIn(t, transportFunc(func(r *http.Request) (*http.Response, error) {
		if r.Header.Get("Grid-Wallet-Ownership-Signature") != "" {
			late = r.Clone(ctx)
			return &http.Response{StatusCode: http.StatusBadGateway, Body: http.NoBody}, nil
		}
		return local.RoundTrip(r)
	}))
	config := a.config
	config.CustomerID = must(a.client.CreateCustomer(ctx, grid.NewCustomer{Type: grid.Individual})).ID
	for account, err := range a.client.Accounts(ctx, config.CustomerID) {
		config.AccountID = must(account, err).ID
	}
	a = New(config)
	if _, err := a.AddEVMWallet(ctx, config.Wallets, evm.Request{}); OutcomeOf(err) != Unknown {
		t.Errorf("got %v, which says that nothing changed", err)
	}
	resp, err := local.RoundTrip(late)
	if err != nil {
		t.Fatal(err)
	}
	_ = resp.Body.Close()
	c := must(a.Credentials(ctx))[0]
	request := evm.Request{Address: must(config.Wallets.Lookup(ctx, a.ID(), c))}
	if _, err := a.LoginEVMWallet(ctx, c, config.Wallets, request); err != nil {
		t.Error(err)
	}
}

// TestGridsPasskeyExample holds the check to the example in Grid's description.
func TestGridsPasskeyExample(t *testing.T) {
	const key = "02f45f2a22c908b9ce09a7150e514afd24627c401c38a4afc164e1ea783adaaa31"
	challenge := grid.PasskeyChallenge{
		Challenge: "dd114e7a8361e0df9e3d46163f3ecdcc2b22cac0ebae2a95954bb21e6575d020",
		PayloadToSign: `{"organizationId":"5c1e8a3f-7b2d-4e9a-9c41-2f6d8b0a1e37",` +
			`"parameters":{"expirationSeconds":"900","publicKey":"` + key +
			`"},"timestampMs":"1775662500000","type":"ACTIVITY_TYPE_STAMP_LOGIN"}`,
	}
	got := payload.Check(challenge.PayloadToSign, payload.OpenSession(must(walletkey.ParsePublicKey(key))), nil)
	if err := standsForPayload(challenge); err != nil || got != (payload.Finding{}) {
		t.Error(got, err)
	}
	challenge.PayloadToSign += " "
	if err := standsForPayload(challenge); !errors.Is(err, ErrUnexpectedPayload) {
		t.Errorf("with another payload, got %v", err)
	}
}
