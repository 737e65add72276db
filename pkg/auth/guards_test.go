package auth

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"gridauth/pkg/emulator"
	"gridauth/pkg/grid"
)

// A proxy stands before the emulator. Its answer, if it has one, replaces Grid's.
type proxy struct {
	grid   http.RoundTripper
	answer func(*http.Request) (status int, body string)
}

func (p *proxy) RoundTrip(r *http.Request) (*http.Response, error) {
	if p.answer != nil {
		if status, body := p.answer(r); status != 0 {
			header := http.Header{"Retry-After": {"3600"}}
			return &http.Response{StatusCode: status, Header: header, Body: io.NopCloser(strings.NewReader(body))}, nil
		}
	}
	return p.grid.RoundTrip(r)
}

// answerStamped keeps every stamped request from Grid.
func (p *proxy) answerStamped(status int, body string) {
	p.answer = func(r *http.Request) (int, string) {
		if !stamped(r) {
			return 0, ""
		}
		return status, body
	}
}

// behindProxy runs a test in virtual time, with an account that is logged in.
func behindProxy(t *testing.T, test func(ctx context.Context, t *testing.T, a *Account, p *proxy)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		p := &proxy{grid: december()}
		test(t.Context(), t, loggedIn(t, p), p)
	})
}

func wantOutcome(t *testing.T, err error, want Outcome) {
	t.Helper()
	if got := OutcomeOf(err); got != want {
		t.Errorf("the outcome is %s, want %s: %v", got, want, err)
	}
}

func pendingQuote(a *Account) grid.Quote {
	var q grid.Quote
	text := fmt.Sprintf(`{"id":"Quote:1","status":"PENDING","source":{"accountId":%q},"paymentInstructions":[
		{"accountOrWalletInfo":{"accountType":"EMBEDDED_WALLET",
		"payloadToSign":"{\"type\":\"SIGN_TRANSACTION\"}"}}]}`, a.ID())
	err := q.UnmarshalJSON([]byte(text))
	return must(q, err)
}

func TestCheckQuote(t *testing.T) {
	behindProxy(t, func(_ context.Context, t *testing.T, a *Account, _ *proxy) {
		for _, test := range []struct {
			status     string
			expiredFor time.Duration
			want       QuoteError
		}{
			{"PROCESSING", time.Hour, QuoteError{Paid: true, TransactionID: "T"}},
			{"COMPLETED", 0, QuoteError{Paid: true, TransactionID: "T"}},
			{"FAILED", 0, QuoteError{Dead: true}},
			{"EXPIRED", 0, QuoteError{Dead: true}},
			{"SOMETHING_NEW", time.Hour, QuoteError{}},
			{"PENDING", time.Second, QuoteError{}}, // a payment at the last moment may not show yet
			{"PENDING", time.Hour, QuoteError{Dead: true}},
		} {
			q := grid.Quote{Status: test.status, TransactionID: "T", ExpiresAt: time.Now().Add(-test.expiredFor)}
			test.want.Status = test.status
			got, ok := errors.AsType[*QuoteError](a.CheckQuote(t.Context(), q))
			if !ok || *got != test.want {
				t.Errorf("%s, expired for %v: got %#v", test.status, test.expiredFor, got)
			}
		}

		q := pendingQuote(a)
		if err := a.CheckQuote(t.Context(), q); err != nil {
			t.Error(err)
		}
		q.Source.AccountID = "InternalAccount:another"
		if err := a.CheckQuote(t.Context(), q); !errors.Is(err, ErrQuoteState) {
			t.Errorf("for another account's quote, got %v", err)
		}
	})
}

func TestEachTryAtAQuoteHasTheRightKey(t *testing.T) {
	behindProxy(t, func(ctx context.Context, t *testing.T, a *Account, p *proxy) {
		try := func(status int, body string, want Outcome) (key string) {
			t.Helper()
			p.answer = func(r *http.Request) (int, string) {
				if r.Method == http.MethodPost {
					key = r.Header.Get("Idempotency-Key")
					return status, body
				}
				if strings.Contains(r.URL.Path, "/quotes/") {
					return http.StatusOK, `{"id":"Quote:1","status":"PENDING"}`
				}
				return 0, ""
			}
			payer := machine(a.config.Dir, p)
			_, err := payer.ExecuteQuote(ctx, pendingQuote(a))
			if got := payer.Ledger().Entries()[0].Outcome; got != want {
				t.Errorf("the outcome is %s, want %s: %v", got, want, err)
			}
			if strings.Contains(body, "details") && grid.Details(err) == nil {
				t.Errorf("%v has lost Grid's details", err)
			}
			return key
		}
		limited := try(http.StatusTooManyRequests, `{"code":"RATE_LIMITED"}`, Failed)
		waiting := try(http.StatusOK, `{"id":"Quote:1","status":"PENDING_AUTHORIZATION"}`, Done)
		refused := try(http.StatusBadRequest, `{"code":"NO","details":[1]}`, Unknown)
		last := try(http.StatusOK, `{"id":"Quote:1","status":"PROCESSING"}`, Done)
		if limited == waiting || refused != waiting || last != waiting {
			t.Errorf("the keys were %s, %s, %s and %s", limited, waiting, refused, last)
		}
	})
}

func TestAnUnknownOutcomeKeepsEveryKey(t *testing.T) {
	behindProxy(t, func(ctx context.Context, t *testing.T, a *Account, p *proxy) {
		c := must(a.AddPasskey(ctx, "First", a.config.Passkeys))
		all := must(a.Credentials(ctx))
		p.answerStamped(http.StatusNoContent, "")
		wantOutcome(t, must(a.Revoke(ctx, all, []grid.Credential{c}, false))[0].Cause, Unknown)
		if !a.config.Passkeys.Holds(c.PasskeyID) {
			t.Error("the key of a passkey that is still listed is gone")
		}

		var late *http.Request
		p.answer = func(r *http.Request) (int, string) {
			if !stamped(r) {
				return 0, ""
			}
			late = r.Clone(ctx)
			return http.StatusBadGateway, "<html>"
		}
		_, err := a.AddPasskey(ctx, "Late", a.config.Passkeys)
		wantOutcome(t, err, Unknown)
		deliver(p.grid, late)
		_, _, err = a.Refresh(ctx, "", 0)
		wantOutcome(t, err, Unknown)
		deliver(p.grid, late)

		p.answer = nil
		must(a.SetPrivacy(ctx, true)) // with the session of the late refresh
		must(a.LoginPasskey(ctx, must(a.Credentials(ctx))[2], a.config.Passkeys))
	})
}

func TestAnEmptyListShowsNoRemoval(t *testing.T) {
	behindProxy(t, func(ctx context.Context, t *testing.T, a *Account, p *proxy) {
		c := must(a.AddPasskey(ctx, "Spare", a.config.Passkeys))
		all := must(a.Credentials(ctx))
		p.answer = func(r *http.Request) (int, string) {
			if strings.HasSuffix(r.URL.Path, "/credentials") {
				return http.StatusOK, `{"data":[]}`
			}
			return 0, ""
		}
		wantOutcome(t, must(a.Revoke(ctx, all, []grid.Credential{c}, false))[0].Cause, Unknown)
	})
}

func TestASuccessThatChangesNothingIsUnknown(t *testing.T) {
	behindProxy(t, func(ctx context.Context, t *testing.T, a *Account, p *proxy) {
		customer := must(a.Customer(ctx))
		p.answerStamped(http.StatusOK, `{"id":"`+a.ID()+`","privateEnabled":false}`)
		_, err := a.SetPrivacy(ctx, true)
		wantOutcome(t, err, Unknown)

		// Every request gets the customer as they were.
		p.answer = func(*http.Request) (int, string) { return http.StatusOK, string(must(customer.MarshalJSON())) }
		_, err = a.SetContact(ctx, customer.ID, grid.Contact{Email: "new@example.com"})
		wantOutcome(t, err, Unknown)
	})
}

func TestAnIgnoredFilterPutsNoStrangerInTheWallet(t *testing.T) {
	local := must(emulator.New(emulator.Config{Accounts: 3}))
	a := machine(t.TempDir(), transportFunc(func(r *http.Request) (*http.Response, error) {
		query := r.URL.Query()
		query.Del("customerId")
		r.URL.RawQuery = query.Encode()
		return local.RoundTrip(r)
	}))
	if wallet := must(a.Wallet(t.Context())); len(wallet) != 1 || len(must(a.Credentials(t.Context()))) != 1 {
		t.Errorf("the wallet has %v", wallet)
	}
}

// TestAnAdminsFirstStampCreatesAUser has the first challenge expire, and the exchange start over with a policy.
func TestAnAdminsFirstStampCreatesAUser(t *testing.T) {
	behindProxy(t, func(ctx context.Context, t *testing.T, a *Account, p *proxy) {
		next := "CREATE_USERS"
		p.answer = func(r *http.Request) (int, string) {
			switch {
			case r.Method == http.MethodGet:
				return 0, ""
			case r.Header.Get("Request-Id") == "":
				return http.StatusAccepted, `{"requestId":"1","payloadToSign":"{\"type\":\"` + next + `\"}"}`
			}
			next = "CREATE_POLICY"
			return http.StatusUnauthorized, `{"code":"UNAUTHORIZED","message":"expired"}`
		}
		_, err := a.AddAdmin(ctx, NewAdmin{Reference: "lee", Email: "lee@example.com"})
		wantOutcome(t, err, Blocked)
	})
}

func TestTheSignerStaysIfAnotherSessionDoes(t *testing.T) {
	behindProxy(t, func(ctx context.Context, t *testing.T, a *Account, p *proxy) {
		stubborn := must(loggedIn(t, p).Held())[0].Grid.ID
		active, held, err := a.Sessions(ctx)
		mine := must(held, err)[0].Grid.ID
		p.answer = func(r *http.Request) (int, string) {
			if strings.HasSuffix(r.URL.Path, stubborn) {
				return http.StatusInternalServerError, `{"code":"INTERNAL_ERROR"}`
			}
			return 0, ""
		}
		must(a.RevokeSessions(ctx, active, []string{mine, stubborn}))
		if !holds(must(a.Held()), mine) {
			t.Error("nothing is left to try again with")
		}
	})
}

func TestARefusalAndOneStaleListDestroyNoKey(t *testing.T) {
	behindProxy(t, func(ctx context.Context, t *testing.T, a *Account, p *proxy) {
		p.answer = func(r *http.Request) (int, string) {
			if r.Method != http.MethodGet {
				return http.StatusForbidden, `{"code":"FORBIDDEN"}`
			}
			p.answer = nil
			return http.StatusOK, `{"data":[]}`
		}
		_, err := a.Export(ctx)
		wantOutcome(t, err, Refused)
		must(a.Export(ctx))
	})
}

func TestLogoutEndsTheSessionsOfTheWholeWallet(t *testing.T) {
	ctx := t.Context()
	first := loggedIn(t, must(emulator.New(emulator.Config{Protocol: emulator.Latest, Currencies: []string{"OUSD"}})))
	config := first.config
	config.AccountID = must(New(config).Wallet(ctx))[1].ID
	must(New(config).LoginOTP(ctx, must(first.Credentials(ctx))[0], emulator.OTP))

	must(first.Logout(ctx))
	for _, record := range must(first.store.All()) {
		if len(record.Sessions) > 0 {
			t.Errorf("%s still has %v", record.AccountID, record.Sessions)
		}
	}
}
