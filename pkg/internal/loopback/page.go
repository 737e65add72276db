package loopback

import (
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"html"
	"io"
	"net/http"
	"strings"
)

//go:embed page.css
var style string

//go:embed page.js
var prelude string

// A State colours a page's status line.
type State string

// The states that a server renders. A page's script may set others that page.css knows.
const (
	Ready   State = "ready"
	Success State = "success"
	Failure State = "failure"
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
	// Script runs after page.js, in a block of their own that no extension's names can clash with.
	Script string
	// Extensions lets browser extensions add scripts. Firefox holds those to the
	// page's policy, and wallets add theirs inline. Chromium exempts them, so
	// [Ask] keeps the strict policy there.
	Extensions bool
}

// Write sends the page, with a policy that allows its own style and script and
// nothing else. The markup is joined by hand because html/template stops the
// linker from dropping unused methods, which every command pays for at start-up.
func (p Page) Write(w http.ResponseWriter, status int) {
	var b strings.Builder
	// add writes markup and text in turn, escaping the text.
	add := func(parts ...string) {
		for i, part := range parts {
			if i%2 == 1 {
				part = html.EscapeString(part)
			}
			b.WriteString(part)
		}
	}
	add(`<!doctype html><html lang="en"><head><meta charset="utf-8">`+
		`<meta name="viewport" content="width=device-width, initial-scale=1"><title>`, p.Title, ` · gridauth</title>`)
	add(`<style>` + style + `</style></head><body>`)
	add(`<main data-state="`, string(p.State), `" data-input="`, p.Data, `"><p class="brand">gridauth</p><h1>`, p.Title, `</h1>`)
	if len(p.Facts) > 0 {
		add(`<dl>`)
		for _, f := range p.Facts {
			if f.Value != "" {
				add(`<dt>`, f.Label, `</dt><dd><bdi>`, f.Value, `</bdi></dd>`)
			}
		}
		add(`</dl>`)
	}
	add(`<p id="status" role="status" tabindex="-1">`, p.Status, `</p>`)
	if p.Action != "" {
		add(`<div id="buttons"><button id="go" autofocus>`, p.Action, `</button><button id="cancel">Cancel</button></div>`)
	}
	add(`</main>`)
	if p.Script != "" {
		add(`<script>` + p.source() + `</script>`)
	}
	add(`</body></html>`)

	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.Header().Set("Content-Security-Policy", p.policy())
	w.WriteHeader(status)
	_, _ = io.WriteString(w, b.String())
}

func (p Page) source() string { return "\"use strict\";{\n" + prelude + p.Script + "}" }

func (p Page) policy() string {
	policy := "default-src 'none'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; style-src " + hash(style)
	switch {
	case p.Extensions:
		// A browser ignores 'unsafe-inline' beside a hash, so there is none.
		policy += "; connect-src 'self'; script-src 'unsafe-inline' blob:; script-src-attr 'none'"
	case p.Script != "":
		policy += "; connect-src 'self'; script-src " + hash(p.source())
	}
	return policy
}

func hash(source string) string {
	sum := sha256.Sum256([]byte(source))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}
