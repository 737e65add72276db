package auth

import (
	"context"
	"errors"
	"net/http"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"gridauth/pkg/emulator"
)

var errReset = errors.New("connection reset")

func isLogin(r *http.Request) bool { return strings.HasSuffix(r.URL.Path, "/verify") }

// The login is for a wallet's second account, with a credential that Grid lists only under the first.
func TestALateLoginIsFoundUnderAnotherAccount(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx := t.Context()
		config := emulator.Config{Protocol: emulator.Latest, Currencies: []string{"OUSD"}, ListPerAccount: true}
		local := must(emulator.New(config))
		var late *http.Request
		first := machine(t.TempDir(), transportFunc(func(r *http.Request) (*http.Response, error) {
			if isLogin(r) && stamped(r) {
				late = r.Clone(ctx)
				return nil, errReset
			}
			return local.RoundTrip(r)
		}))
		second := first.config
		second.AccountID = must(first.Wallet(ctx))[1].ID

		a := New(second)
		_, err := a.LoginOTP(ctx, must(a.Credentials(ctx))[0], emulator.OTP)
		wantOutcome(t, err, Unknown)
		deliver(local, late)

		time.Sleep(pendingWindow + time.Minute)
		if _, err := New(second).Authorize(ctx); err != nil {
			t.Errorf("the session was not recovered: %v", err)
		}
	})
}

// A script tries again at once. The first login has used up its challenge.
func TestASandboxLoginWorksAfterALostOne(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx := t.Context()
		local := must(emulator.New(emulator.Config{Protocol: emulator.May2026}))
		lost := false
		a := machine(t.TempDir(), transportFunc(func(r *http.Request) (*http.Response, error) {
			if lost || !isLogin(r) {
				return local.RoundTrip(r)
			}
			lost = true
			deliver(local, r)
			return nil, errReset
		}))
		email := must(a.Credentials(ctx))[0]
		_, err := a.LoginOTP(ctx, email, emulator.OTP)
		wantOutcome(t, err, Unknown)
		_, err = a.LoginOTP(ctx, email, emulator.OTP)
		wantOutcome(t, err, Done)
	})
}

// The reply to a login is lost, and its session ends just as the search comes to try it.
func TestALoginThatEndedUntriedIsUnknown(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx := t.Context()
		local := december()
		a := machine(t.TempDir(), transportFunc(func(r *http.Request) (*http.Response, error) {
			if !isLogin(r) || !stamped(r) {
				if strings.HasSuffix(r.URL.Path, "/refresh") {
					must(loggedIn(t, local).RevokeOthers(ctx, true))
				}
				return local.RoundTrip(r)
			}
			// The first copy opens the session, and the second is refused.
			deliver(local, r.Clone(ctx))
			r.Body = must(r.GetBody())
			return local.RoundTrip(r)
		}))
		_, err := a.LoginOTP(ctx, must(a.Credentials(ctx))[0], emulator.OTP)
		wantOutcome(t, err, Unknown)
	})
}

// An add is lost. One stale list then has a like credential, which was removed before the add began.
func TestAnOldCredentialIsNotTakenForTheNewOne(t *testing.T) {
	behindProxy(t, func(ctx context.Context, t *testing.T, a *Account, p *proxy) {
		admin := NewAdmin{Reference: "lee", Email: "lee@example.com"}
		const old = `{"id":"AuthMethod:old","type":"EMAIL_OTP","adminReference":"lee",
			"nickname":"lee@example.com","createdAt":"1999-01-01T00:00:00Z"}`
		stamps := 0
		p.answer = func(r *http.Request) (int, string) {
			switch {
			case r.Method == http.MethodGet && stamps == 2:
				p.answer = nil
				return http.StatusOK, `{"data":[` + old + `]}`
			case r.Method == http.MethodGet:
				return 0, ""
			case stamped(r):
				stamps++
			}
			if stamps == 2 {
				return http.StatusBadGateway, "<html>"
			}
			return http.StatusAccepted, `{"requestId":"1","payloadToSign":"{\"type\":\"CREATE_USERS\"}"}`
		}
		_, err := a.AddAdmin(ctx, admin)
		wantOutcome(t, err, Unknown)
		if p.answer != nil {
			t.Errorf("the stale list was never read: %v", err)
		}
	})
}

func TestLogoutTellsOfAKeyThatItGivesUp(t *testing.T) {
	behindProxy(t, func(ctx context.Context, t *testing.T, a *Account, p *proxy) {
		logOut := func() (notices string) {
			p.answer = nil
			a.config.Notify = func(message string) { notices += message }
			must(a.Logout(ctx))
			return notices
		}

		// A refresh cannot land once its session has ended.
		p.answerStamped(http.StatusBadGateway, "<html>")
		_, _, err := a.Refresh(ctx, "", 0)
		wantOutcome(t, err, Unknown)
		if notices := logOut(); notices != "" {
			t.Errorf("after a lost refresh, it says: %s", notices)
		}

		// A login can.
		email := must(a.Credentials(ctx))[0]
		p.answerStamped(http.StatusBadGateway, "<html>")
		_, err = a.LoginOTP(ctx, email, emulator.OTP)
		wantOutcome(t, err, Unknown)
		if notices := logOut(); !strings.Contains(notices, "its key is deleted") {
			t.Errorf("after a lost login, it says: %s", notices)
		}
	})
}
