package main

import (
	"context"
	"io"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"gridauth/pkg/emulator"
)

// bothShow is [tab.shows] for two tabs.
func bothShow(first, second tab, picture, state string, says ...string) {
	first.Helper()
	first.shows(picture, state, says...)
	second.shows("", state, says...)
}

func TestPasskeyInTwoTabs(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{Protocol: emulator.December2026})
	w.ok(login)
	first := newTab(t).withAuthenticator()
	second := first.another().withAuthenticator()
	open := func(line string) (visit, string) {
		v := w.visit(line)
		link := v.url()
		first.do(chromedp.Navigate(link))
		second.do(chromedp.Navigate(link))
		return v, link
	}

	// The session ends while the passkey is being made.
	v, _ := open("credentials add passkey --nickname Late")
	check(w.emulator.Advance(t.Context(), time.Hour))
	second.press()
	w.want(v.result(), 3, `passkey "Late"`, "delete it")
	bothShow(first.tab, second.tab, "refused", "failure", `passkey "Late"`, "delete it", "log in", "link has ended")

	// One tab adds, and the other cancels the login.
	w.ok(login)
	v, link := open("credentials add passkey --login")
	first.press()
	if next := v.url(); next != link {
		t.Errorf("the link was %s, and is now %s", link, next)
	}
	bothShow(first.tab, second.tab, "", "ready", "Log in with a passkey")
	second.do(chromedp.Click(chromedp.CSS("#cancel")))
	w.want(v.result(), 1, "do not add it again")
	bothShow(first.tab, second.tab, "partly-done", "cancelled", "Partly done", "do not add it again")
	if text := second.text(); strings.Contains(text, "run the command again") || strings.Contains(text, "delete") {
		t.Errorf("the page contradicts the terminal:\n%s", text)
	}
}

func TestWalletInTwoTabs(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{Protocol: emulator.December2026})
	w.ok(login)
	first := newTab(t).withWallet()
	second := first.another().withWallet()
	v := w.visit("credentials add evm-wallet --login")
	link := v.url()
	first.do(chromedp.Navigate(link + "OLD"))
	first.shows("unknown-link", "failure", "does not work", "link in your terminal")
	first.do(chromedp.Navigate(link))
	first.shows("wallet", "ready", "Add an EVM wallet", "dev@example.com", emulator.AccountID)
	first.press()
	first.shows("wallet-sign", "ready", "dev@example.com", browserWallet, "Sign message")

	second.do(chromedp.Navigate(link))
	second.shows("", "ready", browserWallet, "Sign message")
	check(w.emulator.Advance(t.Context(), 6*time.Minute))
	second.sign()
	bothShow(first, second, "wallet-expired", "ready", "has expired", "Sign message")
	first.sign()
	bothShow(first, second, "", "ready", "Log in with an EVM wallet")
	second.sign()
	w.want(v.result(), 0, "has expired", "Logged in with EVM_WALLET "+browserWallet)
	bothShow(first, second, "wallet-done", "success", "Done", "credentials add: EVM_WALLET", "link has ended")
}

func TestSignInInTwoTabs(t *testing.T) {
	t.Parallel()
	w, provider := withProvider(t, inTurn(new(sync.Mutex)))
	first := newTab(t)
	second := first.another()
	held, release := context.WithCancel(t.Context())
	defer release()
	w.on(isStamped, func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		<-held.Done()
		next.ServeHTTP(out, r)
	})

	v := w.visit("credentials add oauth --oidc-client-id " + provider.ClientID + " --issuer " + provider.Issuer())
	link := v.url()
	first.do(chromedp.Navigate(link))
	second.do(chromedp.Navigate(link))
	bothShow(first, second, "oidc-waiting", "waiting", "Add this sign-in", "look at your terminal")
	release()
	w.want(v.result(), 0, "Added OAUTH")
	bothShow(first, second, "", "success", "Done", "jane.doe@example.com")
}

func TestNoPasskeyIsMadeForAnIndividualsAdministrator(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{Protocol: emulator.December2026})
	w.ok(login)
	r := w.want(w.run("admins add lee passkey --yes --wait 1s"), 4, "BUSINESS")
	if strings.Contains(r.stderr, "browser") {
		t.Errorf("it began a ceremony:\n%s", r.stderr)
	}
}

func TestLinkOverSSH(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	w.ok(login)
	const add = "credentials add passkey --wait 1ms"
	if r := w.want(w.run(add), 1, "until this command ends"); strings.Contains(r.stderr, "ssh") {
		t.Errorf("there is no SSH session:\n%s", r.stderr)
	}
	said := w.with("SSH_CONNECTION=192.0.2.1 50000 192.0.2.2 22").run(add).stderr
	_, afterHost, _ := strings.Cut(said, "http://localhost:")
	port, _, _ := strings.Cut(afterHost, "/")
	if !strings.Contains(said, "ssh -N -L "+port+":localhost:"+port+" ") {
		t.Errorf("it does not say how to forward the port:\n%s", said)
	}
}

func TestProviderThatWantsTheClientsSecret(t *testing.T) {
	t.Parallel()
	w, provider := withProvider(t, func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		if r.Method != http.MethodPost {
			next.ServeHTTP(out, r)
			return
		}
		// This is Google's reply to a Desktop app, as its users report it.
		out.Header().Set("Content-Type", "application/json")
		out.WriteHeader(http.StatusBadRequest)
		_, _ = io.WriteString(out, `{"error": "invalid_request", "error_description": "client_secret is missing."}`)
	})
	r := w.with("GRIDAUTH_OIDC_CLIENT_SECRET=").signIn(provider, "--issuer "+provider.Issuer())
	w.want(r, 1, "client_secret is missing", "set GRIDAUTH_OIDC_CLIENT_SECRET")
}
