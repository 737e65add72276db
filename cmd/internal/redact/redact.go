// Package redact keeps secrets out of messages and traces.
//
// It recognises a secret in three ways: the secret was added to a [Redactor], it looks
// like a token or a key, or it is in a JSON field with a name such as "password".
package redact

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
)

// Mask is shown in place of a secret.
const Mask = "[redacted]"

// The lengths that a one-time code can have.
const (
	minCodeLength = 4
	maxCodeLength = 12
)

// minSealedKeyLength is the shortest run of base58 that is taken for a sealed key.
const minSealedKeyLength = 100

// A Redactor removes secrets from text. The zero value is ready, and safe for concurrent use.
type Redactor struct {
	mu      sync.Mutex
	secrets []string
}

// Add adds secrets to mask. It ignores any that is too short to be even a one-time code.
func (r *Redactor) Add(secrets ...string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, s := range secrets {
		if len(s) >= minCodeLength && !slices.Contains(r.secrets, s) {
			r.secrets = append(r.secrets, s)
		}
	}
}

// tokenOrKey matches a JWT, an age identity, or a run of base58 that is long enough to be a sealed key.
var tokenOrKey = sync.OnceValue(func() *regexp.Regexp {
	jwt := `eyJ[\w=-]{8,}\.[\w=-]{8,}(\.[\w=-]*)?`
	ageIdentity := `AGE-(SECRET-KEY|PLUGIN)-[A-Z0-9._+-]*1[A-Z0-9]{20,}`
	sealedKey := fmt.Sprintf(`\b[1-9A-HJ-NP-Za-km-z]{%d,}\b`, minSealedKeyLength)
	return regexp.MustCompile(jwt + "|" + ageIdentity + "|" + sealedKey)
})

// Text masks known secrets, tokens, age identities and sealed keys in s.
func (r *Redactor) Text(s string) string {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, secret := range r.secrets {
		if len(secret) > maxCodeLength {
			s = strings.ReplaceAll(s, secret, Mask)
		} else {
			s = maskWholeWord(s, secret)
		}
	}
	if len(s) < minSealedKeyLength && !strings.Contains(s, "eyJ") && !strings.Contains(s, "AGE-") {
		return s // the pattern cannot match, so it need not be compiled
	}
	return tokenOrKey().ReplaceAllStringFunc(s, func(match string) string {
		// A public key in hex can be valid base58 too, and is no secret.
		isHex := strings.Trim(match, "123456789abcdefABCDEF") == ""
		if isHex {
			return match
		}
		return Mask
	})
}

// maskWholeWord masks a short secret only where it is not part of a longer word.
// Otherwise the code 000000 would be cut out of the middle of an id.
func maskWholeWord(s, secret string) string {
	var b strings.Builder
	i := 0
	for i < len(s) {
		end := i + len(secret)
		if strings.HasPrefix(s[i:], secret) && !isWordByte(s, i-1) && !isWordByte(s, end) {
			b.WriteString(Mask)
			i = end
		} else {
			b.WriteByte(s[i])
			i++
		}
	}
	return b.String()
}

// isWordByte reports whether s has an ASCII letter, a digit or a hyphen at index i.
func isWordByte(s string, i int) bool {
	if i < 0 || i >= len(s) {
		return false
	}
	c := s[i]
	isLetter := 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z'
	isDigit := '0' <= c && c <= '9'
	return isLetter || isDigit || c == '-'
}
