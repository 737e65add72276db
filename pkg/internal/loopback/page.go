package loopback

import (
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"html"
	"io"
	"net/http"
	"strconv"
	"strings"
)

//go:embed page.css
var style string

//go:embed page.js
var prelude string

// A State colours a page's status line.
type State string

// The states.
const (
	ready   State = "ready"
	waiting State = "waiting"
	Success State = "success"
	// Cancelled is also for what is neither a success nor a plain failure.
	Cancelled State = "cancelled"
	Failure   State = "failure"
)

// A Fact is a labelled value that a page shows, unless it is empty.
type Fact struct{ Label, Value string }

// A Page is one self-contained screen. Every field but Script is text, and is escaped.
type Page struct {
	Title  string
	Facts  []Fact
	State  State
	Status string
	// Action labels the main button. Without one there are no buttons.
	Action string
	// Data is JSON, which reaches the script as input.
	Data string
	// Script runs after page.js. The two share a block, so that their names
	// cannot clash with those of a browser extension.
	Script string
	// Extensions lets browser extensions add inline scripts, as wallets do.
	// Firefox applies the page's policy to such scripts. Chromium does not, so
	// a [Link] keeps the strict policy there.
	Extensions bool

	// link is the path of the page's [Link], and step is the number of its step. A page with
	// no link has no script, and stays as it is.
	link  string
	step  int
	notes []string
}

// write sends the page, with a policy that allows its own style and script and
// nothing else.
func (p Page) write(w http.ResponseWriter, status int) {
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.Header().Set("Content-Security-Policy", p.policy())
	w.WriteHeader(status)
	_, _ = io.WriteString(w, p.markup())
}

// markup returns the page's HTML. It does not use html/template, which stops the
// linker from dropping unused methods, and so slows the start of every command.
func (p Page) markup() string {
	escape := html.EscapeString
	var b strings.Builder
	b.WriteString(`<!doctype html><html lang="en"><head><meta charset="utf-8">`)
	b.WriteString(`<meta name="viewport" content="width=device-width, initial-scale=1">`)
	b.WriteString(`<title>` + escape(p.Title) + ` · gridauth</title>`)
	b.WriteString(`<style>` + style + `</style></head><body>`)
	b.WriteString(`<main data-state="` + escape(string(p.State)) + `" data-input="` + escape(p.Data) + `"`)
	b.WriteString(` data-link="` + escape(p.link) + `" data-step="` + strconv.Itoa(p.step) + `">`)
	b.WriteString(`<p class="brand">gridauth</p><h1>` + escape(p.Title) + `</h1>`)
	if len(p.Facts) > 0 {
		b.WriteString(`<dl>`)
		for _, fact := range p.Facts {
			if fact.Value != "" {
				b.WriteString(`<dt>` + escape(fact.Label) + `</dt>`)
				b.WriteString(`<dd><bdi>` + escape(fact.Value) + `</bdi></dd>`)
			}
		}
		b.WriteString(`</dl>`)
	}
	b.WriteString(`<p id="notes" role="alert">` + escape(strings.Join(p.notes, "\n")) + `</p>`)
	b.WriteString(`<p id="status" role="status" tabindex="-1">` + escape(p.Status) + `</p>`)
	if p.Action != "" {
		b.WriteString(`<div id="buttons"><button id="go" autofocus>` + escape(p.Action) + `</button>`)
		b.WriteString(`<button id="cancel">Cancel</button></div>`)
	}
	b.WriteString(`</main>`)
	if p.link != "" {
		b.WriteString(`<script>` + p.source() + `</script>`)
	}
	b.WriteString(`</body></html>`)
	return b.String()
}

// source returns the whole of the page's script.
func (p Page) source() string {
	return "\"use strict\";{\n" + prelude + p.Script + "}"
}

// policy returns the page's Content-Security-Policy.
func (p Page) policy() string {
	policy := "default-src 'none'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
	policy += "; style-src " + hash(style)
	switch {
	case p.Extensions:
		// A browser ignores 'unsafe-inline' beside a hash, so there is none.
		policy += "; connect-src 'self'; script-src 'unsafe-inline' blob:; script-src-attr 'none'"
	case p.link != "":
		policy += "; connect-src 'self'; script-src " + hash(p.source())
	}
	return policy
}

func hash(source string) string {
	sum := sha256.Sum256([]byte(source))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}
