package main

import (
	"strings"
	"testing"

	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/cdproto/webauthn"
	"github.com/chromedp/chromedp"

	"gridauth/pkg/emulator"
)

// A device is a tab with a virtual authenticator. Chromium gives each tab its own.
type device struct {
	tab
	id webauthn.AuthenticatorID
}

func (b tab) withAuthenticator() device {
	must(chromedp.Call(b.ctx, webauthn.Enable, webauthn.EnableParams{}))
	params := webauthn.AddVirtualAuthenticatorParams{Options: &webauthn.VirtualAuthenticatorOptions{
		Protocol:                    "ctap2",
		Transport:                   "internal",
		HasResidentKey:              true,
		HasUserVerification:         true,
		IsUserVerified:              true,
		AutomaticPresenceSimulation: true,
	}}
	return device{b, must(chromedp.Call(b.ctx, webauthn.AddVirtualAuthenticator, params)).AuthenticatorID}
}

// touch says whether the user touches the authenticator when it asks.
func (d device) touch(given bool) {
	params := webauthn.SetAutomaticPresenceSimulationParams{AuthenticatorID: d.id, Enabled: given}
	must(chromedp.Call(d.ctx, webauthn.SetAutomaticPresenceSimulation, params))
}

func (d device) passkeys() []*webauthn.Credential {
	params := webauthn.GetCredentialsParams{AuthenticatorID: d.id}
	return must(chromedp.Call(d.ctx, webauthn.GetCredentials, params)).Credentials
}

// press brings the tab to the front, and presses its main button.
func (b tab) press() {
	must(chromedp.Call(b.ctx, page.BringToFront, struct{}{}))
	b.do(chromedp.Click(chromedp.CSS("#go")))
}

// another opens another tab of the same browser.
func (b tab) another() tab {
	ctx, closeTab := chromedp.NewContext(b.ctx)
	b.Cleanup(closeTab)
	check(chromedp.Do(ctx)) // so that it opens now, and not while a command waits
	return tab{T: b.T, ctx: ctx}
}

func TestSecondTabCannotReplaceThePasskey(t *testing.T) {
	t.Parallel()
	for _, line := range []string{"credentials add passkey", "admins add lee passkey --yes"} {
		t.Run(line, func(t *testing.T) {
			w := newWorld(t, emulator.Config{Protocol: emulator.December2026}).turnTo(business)
			w.ok(login)
			first := newTab(t).withAuthenticator()
			second := first.another().withAuthenticator()
			v := w.visit(line)
			link := v.url()
			first.do(chromedp.Navigate(link))
			second.do(chromedp.Navigate(link))

			first.press()
			w.want(v.result(), 0, "Added")
			second.shows("", "success", "Done")
			// Even a press that was already on its way makes nothing.
			must(chromedp.Run(second.ctx, chromedp.Evaluate[bool](`document.getElementById("go").click(), true`)))
			if len(second.passkeys()) > 0 {
				t.Error("the second tab made a passkey")
			}
		})
	}
}

// Both tabs may be past their check when the first answer arrives, so the passkeys must be able to coexist.
func TestEachAttemptHasItsOwnUser(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	w.ok(login)
	d := newTab(t).withAuthenticator()
	v := w.visit("credentials add passkey")
	link := v.url()
	d.do(chromedp.Navigate(link))
	const holdAnswer = `{
		const send = fetch
		fetch = (url, options) => options?.method === "POST" ? new Promise(() => {}) : send(url, options)
	}; true`
	must(chromedp.Run(d.ctx, chromedp.Evaluate[bool](holdAnswer)))
	d.press()
	d.do(chromedp.WaitReady(chromedp.CSS("#buttons[hidden]")), chromedp.Navigate(link))
	d.press()
	w.want(v.result(), 0, "Added PASSKEY")
	if kept := d.passkeys(); len(kept) != 2 {
		t.Errorf("of two passkeys, the device has %d", len(kept))
	}
}

func TestPasskeyThatCameSecondIsToBeDeleted(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	w.ok(login)
	first := newTab(t).withAuthenticator()
	slow := first.another().withAuthenticator()
	v := w.visit("credentials add passkey --login")
	link := v.url()
	first.do(chromedp.Navigate(link))
	slow.do(chromedp.Navigate(link))
	const holdAnswer = `{
		const send = fetch
		const held = new Promise(resolve => window.release = resolve)
		fetch = async (url, options) => (options?.method === "POST" && await held, send(url, options))
	}; true`
	must(chromedp.Run(slow.ctx, chromedp.Evaluate[bool](holdAnswer)))
	slow.press()
	slow.shows("", "waiting", "Answering")
	first.press()
	first.shows("", "ready", "Log in with a passkey")
	must(chromedp.Run(slow.ctx, chromedp.Evaluate[bool]("release(), true")))
	slow.shows("came-second", "ready", "Log in with a passkey", "this tab made was not added")
	first.press()
	w.want(v.result(), 0, "Logged in with PASSKEY")
	first.shows("", "success")
	if strings.Contains(first.text(), "Delete") {
		t.Error("the tab whose passkey was added is told to delete it")
	}
}

// A forwarded port can close between an answer and its receipt.
func TestPasskeyWhoseReceiptIsLostMayHaveBeenAdded(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	w.ok(login)
	d := newTab(t).withAuthenticator()
	v := w.visit("credentials add passkey")
	d.do(chromedp.Navigate(v.url()))
	const loseReceipt = `{
		const send = fetch
		fetch = (url, options) => send(url, options).then(reply => options?.method === "POST" ? Promise.reject() : reply)
	}; true`
	must(chromedp.Run(d.ctx, chromedp.Evaluate[bool](loseReceipt)))
	d.press()
	w.want(v.result(), 0, "Added PASSKEY")
	d.shows("", "success", "this tab made")
	if text := d.text(); strings.Contains(text, "was not added") {
		t.Errorf("the user is told to delete a passkey that was added:\n%s", text)
	}
}

func TestPromptClosesWhenNobodyWaits(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	w.ok(login)
	d := newTab(t).withAuthenticator()
	d.touch(false)
	v := w.visit("credentials add passkey")
	d.do(chromedp.Navigate(v.url()))
	const noteEnd = `{
		const create = navigator.credentials.create.bind(navigator.credentials)
		navigator.credentials.create = request => create(request).finally(() => document.body.dataset.closed = "")
	}; true`
	must(chromedp.Run(d.ctx, chromedp.Evaluate[bool](noteEnd)))
	d.press()
	d.shows("waiting", "waiting", "prompt")
	check(v.cmd.Process.Kill())
	v.result()
	d.do(chromedp.WaitReady(chromedp.CSS("body[data-closed]")))
	d.shows("abandoned", "cancelled", "no longer waiting")
}
