package main

import (
	"fmt"
	"net/url"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"gridauth/pkg/emulator"
	"gridauth/pkg/walletkey"
)

// openEmulatorPage opens the page of the emulator that a machine is pointed at, and signs in.
func (b tab) openEmulatorPage(w *world) {
	b.Helper()
	var base string
	for _, variable := range w.env {
		if value, ok := strings.CutPrefix(variable, "GRID_BASE_URL="); ok {
			base = value
		}
	}
	page := must(url.Parse(base))
	page.Path = "/_emulator/"
	page.User = url.UserPassword(emulator.ClientID, emulator.ClientSecret)
	b.do(chromedp.Navigate(page.String()))
}

func (b tab) evaluate(expression string) string {
	b.Helper()
	return must(chromedp.Run(b.ctx, chromedp.Evaluate[string]("String("+expression+")")))
}

// comesToSay waits until a part of the page has some text.
func (b tab) comesToSay(id, text string) {
	b.Helper()
	question := fmt.Sprintf("document.getElementById(%q).innerText.includes(%s)", id, strconv.QuoteToASCII(text))
	for {
		says, err := chromedp.Run(b.ctx, chromedp.Evaluate[bool](question))
		if err != nil {
			b.Fatalf("#%s never said %q: %v", id, text, err)
		}
		if says {
			return
		}
		time.Sleep(50 * time.Millisecond)
	}
}

func TestEmulatorPage(t *testing.T) {
	t.Parallel()
	b := newTab(t)
	w := unconfigured(t)
	w.writeSeed(`accounts:
  - email: kim@example.com
    platformCustomerId: kim
    fullName: Kim Park
    balance: 50000000
    currencies: [{code: OUSD, waiting: true}]
    credentials: [{type: PASSKEY, nickname: Lost iPhone, sessions: 1, createdAt: 10m}]
    delegatedKeys: [{nickname: Travel card}]
`)
	w, stop := w.serving("--protocol latest --seed seed.yaml --random-codes --log")
	b.do(chromedp.EmulateViewport(1100, 560))
	b.openEmulatorPage(w)
	b.comesToSay("inbox", "No code has been sent")
	if got := b.evaluate(`document.body.innerText.includes("Webhooks")`); got != "false" {
		t.Error("it shows webhooks, and sends none")
	}

	// What happens next appears by itself.
	w.ok("otp send")
	w.want(w.run("otp verify --otp 000000"), 4)
	w.ok("api POST /_emulator/faults --data", `{"method":"POST","path":"/quotes/*/execute","fault":"lost-reply"}`)
	b.comesToSay("faults", "lost-reply")
	code := w.ok("api GET /_emulator/inbox --jq .data[0].code")
	b.shows("emulator", "live",
		"Kim Park", "50.00 USDB", "OUSD waiting", "Lost iPhone", "Travel card", code, "Invalid OTP")

	const markup = `<img src=x onerror="document.title='ran'"><b>Zoë</b>`
	zoe := w.ok("api POST /customers --jq .id --data",
		`{"customerType":"INDIVIDUAL","fullName":`+strconv.Quote(markup)+`}`)
	b.comesToSay("customers", markup)
	w.ok("api DELETE /customers/" + zoe)
	b.comesToSay("customers", "deleted")
	if got := b.evaluate(`document.querySelectorAll("img, b").length + document.title`); got != "0Grid emulator" {
		t.Errorf("a customer's name was taken for markup: %s", got)
	}
	const origins = `[...new Set(performance.getEntriesByType("resource").map((e) => new URL(e.name).origin))]`
	if got := b.evaluate(origins); got != b.evaluate("location.origin") {
		t.Errorf("the page loaded from %s", got)
	}
	b.do(chromedp.EmulateViewport(375, 900))
	b.shows("emulator-phone", "live")
	if got := b.evaluate("document.documentElement.scrollWidth <= innerWidth"); got != "true" {
		t.Error("the page is wider than a phone")
	}

	if log := w.want(stop(syscall.SIGTERM), 0, "/_emulator/ and sign in").stderr; strings.Contains(log, "/page/") {
		t.Errorf("the page fills the log:\n%s", log)
	}
	b.shows("emulator-stopped", "lost", "the emulator does not answer")
}

func TestEmulatorPageWithManyAccounts(t *testing.T) {
	t.Parallel()
	count := "100,000"
	if testing.Short() {
		count = "1,000"
	}
	last := strings.ReplaceAll(count, ",", "")
	b := newTab(t)
	w, stop := unconfigured(t).serving("--accounts " + last)
	defer stop(syscall.SIGTERM)
	b.openEmulatorPage(w)
	b.comesToSay("range", "1 to 20 of "+count)
	b.do(chromedp.Click(chromedp.CSS("#next")))
	b.comesToSay("customers", "customer40@example.com")
	if got := b.evaluate(`document.querySelectorAll("article").length`); got != "20" {
		t.Errorf("it shows %s customers", got)
	}
	b.do(chromedp.SendKeys(chromedp.CSS("#search"), "Customer"+last+"@example.com"))
	b.comesToSay("range", "1 to 1 of 1")
	b.comesToSay("customers", "customer"+last+"@example.com")
}

func TestEmulatorPageNamesAMistake(t *testing.T) {
	t.Parallel()
	b := newTab(t)
	w, stop := unconfigured(t).serving("--log")
	b.do(chromedp.EmulateViewport(1100, 700))
	b.openEmulatorPage(w)

	source := `{"source":{"accountId":"` + emulator.AccountID + `"}}`
	const fields = `.id + " " + (.paymentInstructions[].accountOrWalletInfo.payloadToSign // empty)`
	quote, payload, _ := strings.Cut(w.ok("api POST /quotes --data", source, "--jq", fields), " ")
	stamp := must(must(walletkey.Generate()).Stamp([]byte(payload + "\n")))
	w.want(w.run("api POST /quotes/"+quote+"/execute -H", "Grid-Wallet-Signature: "+stamp), 4)

	b.comesToSay("requests", "Mistake: WHITESPACE")
	b.shows("emulator-mistake", "live", "a line end added", "printf %s")
	w.want(stop(syscall.SIGTERM), 0, "(mistake: WHITESPACE: the payload was signed with a line end added")
}
