package main

import (
	"bufio"
	"cmp"
	"context"
	"encoding/hex"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/cdproto/webauthn"
	"github.com/chromedp/chromedp"
	"github.com/oauth2-proxy/mockoidc"

	"gridauth/pkg/emulator"
)

// A tab is a page of headless Chromium that can reach only loopback.
type tab struct {
	*testing.T
	ctx context.Context
}

func newTab(t *testing.T) tab {
	t.Helper()
	need(t, "chromium")
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(must(exec.LookPath("chromium"))),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1"),
		chromedp.Flag("disable-component-update", true),
		chromedp.Flag("disable-quic", true),
		chromedp.DisableGPU,
		chromedp.StartTimeout(patience),
		chromedp.WindowSize(800, 620),
	)
	// Chromium keeps crash reports outside its profile.
	scratch := filepath.Dir(binary)
	options = append(options, chromedp.Env("XDG_CONFIG_HOME="+scratch, "XDG_CACHE_HOME="+scratch))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox) // Chromium has none for root
	}
	ctx, stopWaiting := context.WithTimeout(context.Background(), patience)
	ctx, stopBrowser := chromedp.NewExecAllocator(ctx, options...)
	ctx, closeTab := chromedp.NewContext(ctx)
	t.Cleanup(func() {
		closeTab()
		stopBrowser()
		stopWaiting()
	})
	// It starts now, and not while a command waits. Only then can another tab be of the same browser.
	check(chromedp.Do(ctx))
	return tab{T: t, ctx: ctx}
}

func (b tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		b.Fatal(err)
	}
}

// text returns the page's state and text, or "" between pages.
func (b tab) text() string {
	const look = `document.readyState === "complete" ?
		document.querySelector("main").dataset.state + ":" + document.body.innerText : ""`
	text, _ := chromedp.Run(b.ctx, chromedp.Evaluate[string](look))
	return text
}

// shows waits for the page to reach a state and to say each text. With GRIDAUTH_TEST_SCREENSHOTS
// set to a folder, it saves a picture that has a name: light and dark, wide and on a phone.
func (b tab) shows(picture, state string, says ...string) {
	b.Helper()
	var latest string
	lacks := func(want string) bool { return !strings.Contains(latest, want) }
	for !strings.HasPrefix(latest, state+":") || slices.ContainsFunc(says, lacks) {
		if b.ctx.Err() != nil {
			b.Fatalf("want %s and %q, but the page has\n%s", state, says, latest)
		}
		time.Sleep(20 * time.Millisecond)
		latest = cmp.Or(b.text(), latest)
	}
	if picture == "" {
		return
	}
	must(chromedp.Call(b.ctx, page.BringToFront, struct{}{}))
	styled := must(chromedp.Run(b.ctx, chromedp.Evaluate[string]("getComputedStyle(document.body).display")))
	if styled != "grid" {
		b.Error("the page's own policy blocks its style")
	}
	b.savePictures(picture)

	phone := emulation.SetDeviceMetricsOverrideParams{Width: 360, Height: 740, DeviceScaleFactor: 1}
	must(chromedp.Call(b.ctx, emulation.SetDeviceMetricsOverride, phone))
	if width := must(chromedp.Run(b.ctx, chromedp.Evaluate[int]("document.documentElement.scrollWidth"))); width > 360 {
		b.Errorf("%s is %d pixels wide on a phone", picture, width)
	}
	b.savePictures(picture + "-phone")
	desktop := emulation.SetDeviceMetricsOverrideParams{Width: 800, Height: 620, DeviceScaleFactor: 1}
	must(chromedp.Call(b.ctx, emulation.SetDeviceMetricsOverride, desktop))
}

func (b tab) savePictures(name string) {
	dir := os.Getenv("GRIDAUTH_TEST_SCREENSHOTS")
	if dir == "" {
		return
	}
	for _, scheme := range []string{"dark", "light"} {
		features := []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}}
		must(chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: features}))
		picture := must(chromedp.Run(b.ctx, chromedp.CaptureScreenshot()))
		check(os.WriteFile(filepath.Join(dir, name+"-"+scheme+".png"), picture, 0o600))
	}
}

// A visit is a command that sends the user to the browser.
type visit struct {
	cmd    *exec.Cmd
	stderr *bufio.Reader
	wait   func() result
}

func (w *world) visit(line string, args ...string) visit {
	cmd := w.command(line, args...)
	r, pipe, err := os.Pipe()
	check(err)
	cmd.Stderr = pipe
	v := visit{cmd: cmd, stderr: bufio.NewReader(r), wait: start(cmd)}
	check(pipe.Close())
	w.Cleanup(func() { _ = r.Close() })
	return v
}

// url returns the next URL that the command prints.
func (v visit) url() string {
	before := ""
	for {
		line, err := v.stderr.ReadString('\n')
		if strings.HasPrefix(line, "http://") {
			return strings.TrimSpace(line)
		}
		before += line
		if err != nil {
			panic("the command printed no URL: " + before)
		}
	}
}

func (v visit) result() result {
	stderr := string(must(io.ReadAll(v.stderr)))
	r := v.wait()
	r.stderr = stderr
	return r
}

const browserWallet = "0x2c7536E3605D9C16a7a3D7b1898e529396a65c23"

// withWallet gives a tab a wallet whose signatures [tab.sign] makes. The page's other states are tested in pkg/evm.
func (b tab) withWallet() tab {
	wallet := page.AddScriptToEvaluateOnNewDocumentParams{Source: `window.ethereum = {
		request: async ({method, params}) => method !== "personal_sign" ? ["` + browserWallet + `"] : new Promise(answer => {
			window.answer = answer
			document.body.dataset.message = params[0].slice(2)
		})}`}
	must(chromedp.Call(b.ctx, page.AddScriptToEvaluateOnNewDocument, wallet))
	return b
}

func (b tab) sign() {
	b.press()
	b.do(chromedp.WaitVisible(chromedp.CSS("body[data-message]")))
	encoded := must(chromedp.Run(b.ctx, chromedp.Evaluate[string]("document.body.dataset.message")))
	signature := personalSign(false, must(hex.DecodeString(encoded)))
	must(chromedp.Run(b.ctx, chromedp.Evaluate[bool](`answer("`+signature+`"), delete document.body.dataset.message`)))
}

// providerURL returns where the next link that the command prints leads.
func (v visit) providerURL() *url.URL { return leadsTo(v.url()) }

func leadsTo(link string) *url.URL {
	reply, err := http.DefaultTransport.RoundTrip(must(http.NewRequest(http.MethodGet, link, nil)))
	check(err)
	check(reply.Body.Close())
	return must(reply.Location())
}

// closeButReserve frees a port for a command. The system gives it to nobody
// else for a while, since a connection to it has just closed.
func closeButReserve(l net.Listener) {
	client := must(net.Dial("tcp", l.Addr().String()))
	check(must(l.Accept()).Close())
	check(client.Close())
	check(l.Close())
}

func TestPasskeyInABrowser(t *testing.T) {
	t.Parallel()
	eachProtocol(t, emulator.May2026, func(t *testing.T, w *world) {
		b := newTab(t).withAuthenticator()
		s := loadSpec(emulator.Protocol(filepath.Base(t.Name())))
		w.set(func() { w.spec = s })
		defer s.report(t)
		w.ok(login)

		v := w.visit("credentials add passkey --login --nickname", "Zoë's laptop")
		b.do(chromedp.Navigate(v.url()))
		b.shows("add", "ready", "Add a passkey", emulator.AccountID, "Zoë's laptop", "SANDBOX")
		b.do(chromedp.Click(chromedp.CSS("#go")))
		b.shows("login", "ready", "Log in with a passkey", emulator.AccountID)
		b.do(chromedp.Click(chromedp.CSS("#go")))
		b.shows("logged-in", "success", "credentials add: PASSKEY Zoë's laptop", "login: PASSKEY")
		w.want(v.result(), 0, "Added PASSKEY Zoë's laptop", "Logged in with PASSKEY")
		w.ok("credentials revoke email-otp --yes")

		v = w.visit("credentials add passkey")
		b.do(chromedp.Navigate(v.url()), chromedp.Click(chromedp.CSS("#go")))
		b.shows("duplicate", "failure", "already has a passkey", "dev@example.com", "run the command again")
		w.want(v.result(), 1, "already has a passkey")

		// The user cancels while the authenticator waits for a touch.
		b.touch(false)
		v = w.visit("login")
		b.do(chromedp.Navigate(v.url()), chromedp.Click(chromedp.CSS("#go")))
		b.shows("waiting", "waiting", "prompt")
		b.do(chromedp.Click(chromedp.CSS("#cancel")))
		b.shows("cancelled", "cancelled", "Cancelled", "dev@example.com", "run the command again")
		w.want(v.result(), 1, "cancelled")
		b.touch(true)

		v = w.visit("login")
		b.do(chromedp.Navigate(v.url()))
		check(v.cmd.Process.Signal(os.Interrupt))
		w.want(v.result(), 130)
		b.shows("interrupted", "cancelled", "interrupted")

		must(chromedp.Call(b.ctx, webauthn.ClearCredentials, webauthn.ClearCredentialsParams{AuthenticatorID: b.id}))
		v = w.visit("login passkey")
		b.do(chromedp.Navigate(v.url()), chromedp.Click(chromedp.CSS("#go")))
		b.shows("not-found", "failure", "--authenticator-command")
		w.want(v.result(), 1, "no such passkey", "--authenticator-command CMD --rp-id")
		if len(w.credentials()) != 1 || len(w.sessions()) != 1 {
			t.Errorf("Grid has %v and %v", w.credentials(), w.sessions())
		}
	})
}

func TestOIDCInABrowser(t *testing.T) {
	t.Parallel()
	eachProtocol(t, emulator.December2026, func(t *testing.T, w *world) {
		b, provider := newTab(t), must(mockoidc.NewServer(nil))
		var (
			forged atomic.Bool
			mu     sync.Mutex // the provider has no lock of its own
		)
		check(provider.AddMiddleware(func(next http.Handler) http.Handler {
			return http.HandlerFunc(func(out http.ResponseWriter, r *http.Request) {
				mu.Lock()
				defer mu.Unlock()
				if forged.Load() {
					rewriting("n", strings.Repeat("w", 342))(out, r, next) // the modulus of its signing key
				} else {
					next.ServeHTTP(out, r)
				}
			})
		}))
		check(provider.Start(must(net.Listen("tcp", "127.0.0.1:0")), nil))
		defer func() { _ = provider.Server.Close() }()
		w = w.with("GRIDAUTH_OIDC_CLIENT_SECRET=" + provider.ClientSecret)
		source := fmt.Sprintf(" --issuer %s --oidc-client-id %s", provider.Issuer(), provider.ClientID)
		w.ok(login)

		free := must(net.Listen("tcp", "127.0.0.1:0"))
		_, port, _ := net.SplitHostPort(free.Addr().String())
		w.want(w.run("credentials add oauth --redirect-port "+port+source), 1, "address already in use")
		closeButReserve(free)
		v := w.visit("credentials add oauth --debug --redirect-port " + port + source)
		signIn := v.providerURL()
		query := signIn.Query()
		if query.Get("code_challenge_method") != "S256" ||
			len(query.Get("nonce")) != 64 ||
			query.Get("redirect_uri") != "http://127.0.0.1:"+port+"/callback" {
			t.Errorf("the sign-in URL is %s", signIn)
		}
		// A redirect with the wrong state is turned away, and does not end the wait.
		b.do(chromedp.Navigate(query.Get("redirect_uri") + "?code=x&state=forged"))
		b.shows("oidc-forged", "failure", "does not work")
		shown := must(chromedp.Run(b.ctx, chromedp.Evaluate[string]("document.body.innerText")))
		if strings.Contains(shown, "dev@example.com") {
			t.Errorf("a stranger is told whose account it is:\n%s", shown)
		}
		b.do(chromedp.Navigate(signIn.String()))
		b.shows("oidc-signed-in", "success", "Done", "dev@example.com", emulator.AccountID)
		trace := w.want(v.result(), 0, "Added OAUTH jane.doe@example.com").stderr
		if strings.Contains(trace, provider.ClientSecret) || strings.Contains(trace, "eyJ") {
			t.Errorf("the trace has a secret:\n%s", trace)
		}

		v = w.visit("login" + source)
		b.do(chromedp.Navigate(v.url()))
		b.shows("", "success", "login: OAUTH") // under the protocol of May, after a second sign-in
		w.want(v.result(), 0, "Logged in with OAUTH")

		w.sent()
		v = w.visit("login" + source)
		query = v.providerURL().Query()
		b.do(chromedp.Navigate(query.Get("redirect_uri") + "?error=access_denied&state=" + query.Get("state")))
		b.shows("oidc-refused", "failure", "access_denied", "dev@example.com", "run the command again")
		w.want(v.result(), 1, "access_denied")

		forged.Store(true)
		v = w.visit("login" + source)
		b.do(chromedp.Navigate(v.url()))
		w.want(v.result(), 1, "does not verify")
		if sent := strings.Join(w.sent(), "\n"); strings.Contains(sent, "POST") {
			t.Errorf("sent:\n%s", sent)
		}
	})
}
