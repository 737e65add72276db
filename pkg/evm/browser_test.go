package evm

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"

	"gridauth/pkg/browser"
)

const loginPayload = `{"organizationId":"0d9f6c1a-52be-4f37-8a64-c3e17b90d2f5",` +
	`"parameters":{"expirationSeconds":"900",` +
	`"publicKey":"03b9503d64147b99766a9005e71464bedc43f6d2c43894e5e37cf82943af423872"},"type":"ACTIVITY_TYPE_STAMP_LOGIN"}`

// startChromium starts a browser that can reach only loopback.
func startChromium(t *testing.T) context.Context {
	path, err := exec.LookPath("chromium")
	if err != nil && os.Getenv("GRIDAUTH_TEST_NO_SKIP") == "" {
		t.Skip("chromium is not installed")
	}
	check(err)
	// Chromium's children outlive it for a moment, which would fail t.TempDir's clean-up.
	home := must(os.MkdirTemp("", "gridauth-chromium"))
	ctx, stopWaiting := context.WithTimeout(context.Background(), 3*time.Minute)
	ctx, stop := chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.StartTimeout(3*time.Minute),
		chromedp.ExecPath(path), chromedp.Env("XDG_CONFIG_HOME="+home, "XDG_CACHE_HOME="+home),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), chromedp.DisableGPU, chromedp.WindowSize(800, 900),
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE localhost"))...)
	ctx, closeTab := chromedp.NewContext(ctx)
	t.Cleanup(func() { closeTab(); stop(); stopWaiting(); _ = os.RemoveAll(home) })
	check(chromedp.Do(ctx))
	return ctx
}

// A user has the tab, with wallets in it, and a Browser that sends them there.
type user struct {
	*testing.T
	tab     context.Context
	browser *Browser
	urls    chan string
}

// newUser runs inject at the start of every page, where it can use ours and
// theirs: the wallets of the first two vectors.
func newUser(tab context.Context, t *testing.T, inject string) user {
	signatures := map[string]string{}
	for _, v := range vectors() {
		for _, message := range []string{ownership(v.address()), loginPayload, "0xdeadbeef"} {
			signatures[fmt.Sprintf("%s0x%x", strings.ToLower(v.Address), message)] = must(sign(v.key(), message)).String()
		}
	}
	source := fmt.Sprintf("%s\n[window.ours, window.theirs] = [%q, %q].map((a) => wallet(a.toLowerCase(), %s));\n%s",
		must(os.ReadFile("testdata/wallet.js")), vectors()[0].Address, vectors()[1].Address,
		must(json.Marshal(signatures)), inject)
	added := must(chromedp.Call(tab, page.AddScriptToEvaluateOnNewDocument,
		page.AddScriptToEvaluateOnNewDocumentParams{Source: source}))
	u := user{T: t, tab: tab, urls: make(chan string, 4)}
	u.browser = &Browser{Environment: "SANDBOX"}
	t.Cleanup(func() {
		must(chromedp.Call(tab, page.RemoveScriptToEvaluateOnNewDocument,
			page.RemoveScriptToEvaluateOnNewDocumentParams(added)))
		if len(u.urls) > 0 {
			t.Error("a needless tab was opened")
		}
	})
	return u
}

// start runs a command, opens its page, and returns a function that waits for its result.
func (u user) start(command func() error) func() error {
	result := make(chan error, 1)
	link := &browser.Link{Timeout: time.Minute, Announce: func(url string, hasTab bool) {
		if !hasTab {
			u.urls <- url
		}
	}}
	u.browser.Link = link
	go func() {
		err := command()
		if err != nil {
			link.End(browser.Result{State: browser.Failure, Text: err.Error()})
		} else {
			link.End(browser.Result{State: browser.Success})
		}
		result <- err
	}()
	u.open()
	return func() error { return <-result }
}

func (u user) logIn(ctx context.Context) func() error {
	return u.start(func() error {
		r := Request{
			Action: Login, Customer: "Jane Doe", AccountID: account, Nickname: "Jane's wallet",
			Address: vectors()[0].address(),
		}
		_, _, err := Sign(ctx, u.browser, r, loginPayload)
		return err
	})
}

func (u user) open()           { check(chromedp.Do(u.tab, chromedp.Navigate(<-u.urls))) }
func (u user) click(id string) { u.eval(`document.getElementById("` + id + `").click()`) }
func (u user) eval(js string) string {
	return must(chromedp.Run(u.tab, chromedp.Evaluate[string]("String(eval("+string(must(json.Marshal(js)))+"))")))
}

// sees waits for the page to be in a state and to say each text. With
// GRIDAUTH_TEST_SCREENSHOTS set to a folder, it saves a picture, light and dark.
func (u user) sees(picture, state string, says ...string) {
	u.Helper()
	const look = `document.readyState === "complete" ? document.querySelector("main").dataset.state + ":" +
		document.body.innerText : ""`
	for deadline := time.Now().Add(30 * time.Second); ; time.Sleep(10 * time.Millisecond) {
		text, err := chromedp.Run(u.tab, chromedp.Evaluate[string](look)) // fails between pages
		found := strings.HasPrefix(text, state+":")
		for _, want := range says {
			found = found && strings.Contains(text, want)
		}
		if found {
			break
		} else if time.Now().After(deadline) {
			u.Fatalf("want %s and %q, but the page has (%v)\n%s", state, says, err, text)
		}
	}
	if dir := os.Getenv("GRIDAUTH_TEST_SCREENSHOTS"); dir != "" && picture != "" {
		for _, scheme := range []string{"dark", "light"} {
			feature := &emulation.MediaFeature{Name: "prefers-color-scheme", Value: scheme}
			media := emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{feature}}
			must(chromedp.Call(u.tab, emulation.SetEmulatedMedia, media))
			shot := must(chromedp.Run(u.tab, chromedp.CaptureScreenshot()))
			check(os.WriteFile(filepath.Join(dir, "evm-"+picture+"-"+scheme+".png"), shot, 0o600))
		}
	}
}

func (u user) ends(result func() error, want error, says string) {
	u.Helper()
	if err := result(); !errors.Is(err, want) || !strings.Contains(fmt.Sprint(err), says) {
		u.Errorf("got %v, want %v and %q", err, want, says)
	}
}

func TestBrowser(t *testing.T) {
	t.Parallel()
	if testing.Short() {
		t.Skip("cmd/gridauth tests the page's main path")
	}
	tab, ours, theirs := startChromium(t), vectors()[0].Address, strings.ToLower(vectors()[1].Address)
	run := func(name, inject string, test func(u user)) {
		t.Run(name, func(t *testing.T) { test(newUser(tab, t, inject)) })
	}
	const one = `announce("Otter", ours)`

	const twoWallets = `announce("Heron", theirs); announce("Otter", ours); window.ethereum = theirs`
	run("add and log in, in one tab", twoWallets, func(u user) {
		grid := make(chan struct{})
		result := u.start(func() (err error) {
			r := Request{Action: Add, Customer: "Zoë <b>Doe</b>", AccountID: account}
			r.Address = must(u.browser.Address(u.Context(), r))
			<-grid
			_, _, err = Sign(u.Context(), u.browser, r, ownership(r.Address))
			if err == nil {
				<-grid
				r.Action = Login
				_, _, err = Sign(u.Context(), u.browser, r, loginPayload)
			}
			return err
		})
		u.sees("connect", "ready", "Add an EVM wallet", "Zoë <b>Doe</b>", account, "SANDBOX",
			"Heron", "Otter", "Connect wallet")
		u.eval(`document.querySelector("select").selectedIndex = 1`)
		u.click("go")
		u.sees("connected", "waiting", "has the answer")
		grid <- struct{}{}
		u.sees("add", "ready", "Add an EVM wallet", "Address\n"+ours, "Acme Pay wants", "Sign message")
		u.click("go")
		u.sees("added", "waiting", "has the answer")
		grid <- struct{}{}
		u.sees("login", "ready", "Log in with an EVM wallet", ours, "STAMP_LOGIN")
		u.click("go")
		u.sees("signed", "success")
		u.ends(result, nil, "")
	})

	run("window.ethereum, any address, and text that looks like hex", `window.ethereum = ours`, func(u user) {
		var signer Address
		result := u.start(func() (err error) {
			_, signer, err = Sign(u.Context(), u.browser, Request{Action: Login}, "0xdeadbeef")
			return err
		})
		u.click("go")
		u.sees("", "success")
		u.ends(result, nil, "")
		if signer.String() != ours {
			u.Errorf("signed by %s", signer)
		}
	})

	run("no wallet", "", func(u user) {
		result := u.logIn(u.Context())
		u.sees("no-wallet", "failure", "No wallet", "--signer-command")
		u.click("cancel")
		u.ends(result, ErrNoWallet, "")

		result = u.logIn(u.Context())
		u.click("go")
		u.sees("", "failure", "No wallet")
		u.eval(one)
		u.sees("", "ready", "Sign message")
		u.click("go")
		u.ends(result, nil, "")
	})

	run("wrong address", `announce("Heron", theirs)`, func(u user) {
		result := u.logIn(u.Context())
		u.click("go")
		u.sees("wrong-address", "failure", "is on "+theirs, "Switch it to "+ours, "Try again")
		u.click("cancel")
		u.ends(result, ErrCancelled, "was on "+theirs)

		result = u.logIn(u.Context())
		u.click("go")
		u.sees("", "failure", "Wrong address")
		u.eval(`theirs.chosen = ours.account`)
		u.click("go")
		u.ends(result, nil, "")
	})

	run("failures, then a refusal", one, func(u user) {
		result := u.logIn(u.Context())
		for _, step := range [][4]string{
			{`{code: -32002}`, "busy", "failure", "another request open"},
			{`new Error("the device is <locked>")`, "failed", "failure", "the device is <locked>"},
			{`{code: 4001}`, "refused", "failure", "refused in the wallet"},
		} {
			u.eval("ours.failure = " + step[0])
			u.click("go")
			u.sees(step[1], step[2], step[3])
		}
		u.ends(result, ErrCancelled, "refused in the wallet")
	})

	run("cancel while the wallet asks", one+`; ours.gate = new Promise(() => {})`, func(u user) {
		result := u.logIn(u.Context())
		u.click("go")
		u.sees("waiting", "waiting", "prompt")
		u.click("cancel")
		u.sees("", "failure", "cancelled")
		u.ends(result, ErrCancelled, "")
	})

	run("a bad signature", one, func(u user) {
		for forged, want := range map[string]string{
			must(sign(vectors()[1].key(), loginPayload)).String(): "by " + vectors()[1].Address,
			"0x" + strings.Repeat("ab", 200):                      "smart-contract",
		} {
			result := u.logIn(u.Context())
			u.eval(`ours.forged = "` + forged + `"`)
			u.click("go")
			u.sees("rejected", "failure", want)
			wantError(u.T, forged, result(), want)
		}
	})

	run("gridauth stops waiting", one, func(u user) {
		ctx, interrupt := context.WithCancel(u.Context())
		result := u.logIn(ctx)
		interrupt()
		u.ends(result, context.Canceled, "")
		u.click("go")
		u.sees("", "failure", "canceled")
		if u.eval("ours.signed") != "0" {
			u.Error("the wallet signed for nobody")
		}
	})

	// Firefox's wallets arrive as inline scripts. Chromium stands in for it, as it reads a policy in the same way.
	run("inline scripts run only where wallets need them", "", func(u user) {
		for _, agent := range [][2]string{{"Firefox/140.0", "true"}, {"Chrome/140.0", "false"}} {
			must(chromedp.Call(u.tab, emulation.SetUserAgentOverride, emulation.SetUserAgentOverrideParams{UserAgent: agent[0]}))
			result := u.logIn(u.Context())
			const script = `Object.assign(document.createElement("script"), {textContent: "window.ran = 1"})`
			ran := u.eval(`document.head.append(` + script + `); "ran" in window`)
			if ran != agent[1] {
				u.Errorf("in %s, ran is %s", agent[0], ran)
			}
			u.click("cancel")
			_ = result()
		}
	})
}
