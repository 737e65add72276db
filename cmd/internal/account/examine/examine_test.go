package examine

import (
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"gridauth/pkg/emulator"
	"gridauth/pkg/grid"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

type transportFunc func(*http.Request) (*http.Response, error)

func (f transportFunc) RoundTrip(r *http.Request) (*http.Response, error) { return f(r) }

// A spoiledRoute answers in Grid's place.
type spoiledRoute struct {
	path   string
	status int
	body   string
}

// examineKim examines the last day of a customer who has, besides an email, the fields in seed.
func examineKim(t *testing.T, seed string, onFile grid.Contact, spoiled spoiledRoute) Findings {
	t.Helper()
	document := `accounts: [{email: kim@example.com, phoneNumber: "+15550100", ` + seed + `}]`
	local := must(emulator.New(emulator.Config{
		Protocol:       emulator.December2026,
		ListPerAccount: true,
		Seed:           must(emulator.ParseSeed([]byte(document))),
	}))
	clientOf := func(transport http.RoundTripper) *grid.Client {
		return must(grid.New(grid.Config{
			BaseURL: "http://localhost", Transport: transport, ClientID: emulator.ClientID, ClientSecret: emulator.ClientSecret,
		}))
	}
	subject := Subject{OnFile: onFile}
	for account, err := range clientOf(local).Accounts(t.Context(), "") {
		if must(account, err).ID != emulator.AccountID && account.Currency() == "USDB" {
			subject.CustomerID = account.CustomerID
			subject.AccountIDs = []string{account.ID}
		}
	}

	client := clientOf(transportFunc(func(r *http.Request) (*http.Response, error) {
		if spoiled.path != "" && strings.HasPrefix(r.URL.Path, spoiled.path) {
			return &http.Response{StatusCode: spoiled.status, Body: io.NopCloser(strings.NewReader(spoiled.body))}, nil
		}
		return local.RoundTrip(r)
	}))
	return Wallet(t.Context(), client, subject, time.Now().Add(-24*time.Hour))
}

func TestVerdicts(t *testing.T) {
	const manyUnpaid = `{amount: 1, status: EXPIRED, count: 250, createdAt: 1h}`
	for seed, want := range map[string]Verdict{
		`credentials: [{type: PASSKEY, createdAt: 48h}]`:                                            Clear,
		`credentials: [{type: PASSKEY, createdAt: 2h}]`:                                             Flagged,
		`currencies: [{code: OUSD}], credentials: [{type: PASSKEY, currency: OUSD, createdAt: 2h}]`: Flagged,
		`transactions: [{amount: 50000, createdAt: 2h}]`:                                            Flagged,
		`transactions: [{amount: 50000, createdAt: 2h, status: PROCESSING}]`:                        Flagged,
		`transactions: [{amount: 50000, createdAt: 2h}, ` + manyUnpaid + `]`:                        Flagged,
		`transactions: [{amount: 50000, createdAt: 48h}, ` + manyUnpaid + `]`:                       Clear,
		`transactions: [{amount: 50000, createdAt: 2h, status: PENDING}]`:                           Clear,
		`transactions: [{type: CARD, amount: 50000, createdAt: 2h}]`:                                Flagged,
		`transactions: [{type: CARD, amount: 50000, createdAt: 2h, status: DECLINED}]`:              Clear,
		`transactions: [{type: CARD, amount: 50000, createdAt: 2h, direction: CREDIT}]`:             Clear,
		`transactions: [{type: INCOMING, amount: 50000, createdAt: 2h}]`:                            Clear,
		`status: FROZEN`: Flagged,
	} {
		if f := examineKim(t, seed, grid.Contact{}, spoiledRoute{}); f.Verdict() != want {
			t.Errorf("with %s, the verdict is %s: %v, %v", seed, f.Verdict(), f.Warnings(), f.NotChecked())
		}
	}
}

func TestAContactThatDiffersFromTheFileIsFlagged(t *testing.T) {
	for onFile, want := range map[grid.Contact]Verdict{
		{Email: "Kim@Example.com", PhoneNumber: "+15550100"}: Clear,
		{Email: "kim@old.example", PhoneNumber: "+15550100"}: Flagged,
		{PhoneNumber: "+15550199"}:                           Flagged,
	} {
		if f := examineKim(t, "status: ACTIVE", onFile, spoiledRoute{}); f.Verdict() != want {
			t.Errorf("with %v on file, the verdict is %s: %v", onFile, f.Verdict(), f.Warnings())
		}
	}
}

func TestACheckThatFailsIsNeverClear(t *testing.T) {
	routes := map[string]Part{
		"/auth/credentials":            Credentials,
		"/auth/sessions":               Sessions,
		"/auth/delegated-keys":         DelegatedKeys,
		"/customers/internal-accounts": Accounts,
		"/customers/Customer":          Contact,
		"/transactions":                Payments,
	}
	for path, part := range routes {
		for _, reply := range []spoiledRoute{
			{path, http.StatusForbidden, `{"code":"FORBIDDEN"}`},
			{path, http.StatusNotFound, "<html>"},
			{path, http.StatusOK, "<html>"},
			{path, http.StatusOK, "{}"},
		} {
			f := examineKim(t, "status: ACTIVE", grid.Contact{}, reply)
			if gaps := f.NotChecked(); f.Verdict() != Unknown || len(gaps) != 1 || gaps[0].What != part {
				t.Errorf("with %v, the verdict is %s, and not checked are %v", reply, f.Verdict(), gaps)
			}
		}
	}
	unlisted := spoiledRoute{"/auth/sessions", http.StatusForbidden, `{"code":"FORBIDDEN"}`}
	const paid = "transactions: [{amount: 50000, createdAt: 2h}]"
	if f := examineKim(t, paid, grid.Contact{}, unlisted); f.Verdict() != Flagged {
		t.Errorf("a payment beside a check that failed gives the verdict %s", f.Verdict())
	}
}

func TestOnlyTheWalletsPaymentsCount(t *testing.T) {
	payments := paymentsFrom([]string{"wallet"}, []grid.Transaction{
		{ID: "ours", Source: grid.Party{AccountID: "wallet"}},
		{ID: "of a bank account", Source: grid.Party{AccountID: "fiat"}},
		{ID: "funded from outside", Source: grid.Party{SourceType: "REALTIME_FUNDING"}},
		{ID: "unsaid"},
	})
	if len(payments) != 2 || payments[0].ID != "ours" || payments[1].ID != "unsaid" {
		t.Errorf("got %v", payments)
	}
}
