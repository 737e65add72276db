// Package passkey gets WebAuthn attestations and assertions for Grid.
//
// There are three sources, each an [Authenticator]: the user's [Browser], which
// reaches Touch ID, Windows Hello, phones and security keys; [Software], whose
// key is in a keystore; and a [Command] that speaks WebAuthn's standard JSON.
//
// A passkey is bound to the domain that it was made for, its [RelyingParty].
// The browser source runs on localhost, so it cannot use a passkey that was
// made on a platform's own site. A command can.
//
// It does not verify an assertion, and cannot delete a passkey from a device.
package passkey

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"gridauth/pkg/grid"
	"gridauth/pkg/internal/loopback"
)

// An Authenticator makes passkeys and uses them.
type Authenticator interface {
	Create(context.Context, Registration) (grid.Attestation, error)
	Get(context.Context, Login) (grid.Assertion, error)
}

// A Registration asks for a new passkey.
type Registration struct {
	AccountID string
	Nickname  string
	Challenge []byte
	// Exclude lists the account's passkeys, so that no authenticator is enrolled twice.
	Exclude []string
}

// A Login asks a passkey to answer a challenge.
type Login struct {
	AccountID string
	Nickname  string
	Challenge []byte
	// PasskeyID is the WebAuthn credential id, in base64url.
	PasskeyID string
}

// A RelyingParty is the site that a passkey belongs to. The zero value is localhost.
type RelyingParty struct {
	ID     string `json:"rpId"`
	Origin string `json:"origin"`
}

// ParseRelyingParty checks a domain and an origin against each other. Either
// may be empty, and is then derived from the other.
func ParseRelyingParty(id, origin string) (RelyingParty, error) {
	id = strings.ToLower(id)
	switch {
	case id == "" && origin == "":
		return RelyingParty{}, nil
	case strings.ContainsAny(id, ":/ "):
		return RelyingParty{}, fmt.Errorf("the relying party id %q is not a bare domain such as example.com", id)
	case origin == "" && id == localhost.ID:
		return localhost, nil
	}
	u, err := url.Parse(strings.ToLower(cmp.Or(origin, "https://"+id)))
	if err != nil || !isOrigin(u) {
		return RelyingParty{}, fmt.Errorf("%q is not an origin such as https://example.com", cmp.Or(origin, id))
	}
	id = cmp.Or(id, u.Hostname())
	if !strings.HasSuffix("."+u.Hostname(), "."+id) {
		return RelyingParty{}, fmt.Errorf("the origin %s is not on the domain %s", origin, id)
	}
	return RelyingParty{ID: id, Origin: u.Scheme + "://" + u.Host}, nil
}

// isOrigin reports whether u is a secure scheme and a host, with no path, query or user.
func isOrigin(u *url.URL) bool {
	hasPath := strings.Trim(u.Path, "/") != ""
	return loopback.Secure(u) && !hasPath && u.RawQuery == "" && u.User == nil
}

var localhost = RelyingParty{ID: "localhost", Origin: "http://localhost"}

const maxNickname = 100

// CleanNickname returns s as Grid will store it, or says which of Grid's rules it breaks.
func CleanNickname(s string) (string, error) {
	// macOS writes é as an e and a separate accent, which would not count as a letter.
	s = norm.NFC.String(strings.TrimSpace(s))
	if s == "" {
		return "", errors.New("the nickname is empty")
	}
	if n := utf8.RuneCountInString(s); n > maxNickname {
		return "", fmt.Errorf("the nickname has %d characters; Grid allows %d", n, maxNickname)
	}
	for _, r := range s {
		if !unicode.IsLetter(r) && !unicode.IsNumber(r) && !strings.ContainsRune(" ._-'()", r) {
			const allowed = "letters, digits, spaces and . _ - ' ( )"
			return "", fmt.Errorf("the nickname cannot have %q; Grid allows %s", r, allowed)
		}
	}
	return s, nil
}
