// Package page is the emulator's read-only page for a browser.
//
// It is one document with its style and script inside. The script asks the
// emulator for JSON every second, and puts every value in the page as text.
package page

import (
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"strings"
)

var (
	//go:embed page.html
	document string
	//go:embed page.css
	style string
	//go:embed page.js
	script string
)

// Policy returns the Content-Security-Policy that lets the page load nothing, and ask only its own server.
func Policy() string {
	policy := []string{
		"default-src 'none'",
		"style-src " + sourceHash(style),
		"script-src " + sourceHash(script),
		"connect-src 'self'",
		"img-src data:", // The empty icon, without which a browser asks Grid's routes for one.
		"base-uri 'none'",
		"form-action 'none'",
		"frame-ancestors 'none'",
	}
	return strings.Join(policy, "; ")
}

// HTML returns the page.
func HTML() []byte {
	fill := strings.NewReplacer(
		"<style></style>", "<style>"+style+"</style>",
		"<script></script>", "<script>"+script+"</script>",
	)
	return []byte(fill.Replace(document))
}

// sourceHash names an inline style or script in a policy. A browser makes each line end in LF before it hashes one.
func sourceHash(source string) string {
	hash := sha256.Sum256([]byte(strings.ReplaceAll(source, "\r\n", "\n")))
	return "'sha256-" + base64.StdEncoding.EncodeToString(hash[:]) + "'"
}
