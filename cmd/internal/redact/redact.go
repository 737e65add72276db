// Package redact keeps secrets out of messages and traces.
//
// It knows a secret in three ways: by having been told it, by its shape, and by
// the name of the JSON field that it is in.
package redact

import (
	"bytes"
	"encoding/json"
	"regexp"
	"slices"
	"strings"
	"sync"
)

// Mask stands in for a secret.
const Mask = "[redacted]"

// A Redactor removes secrets from text. The zero value is ready, and safe for concurrent use.
type Redactor struct {
	mu      sync.Mutex
	secrets []string
}

// Add makes secrets known. Any shorter than the shortest code is ignored.
func (r *Redactor) Add(secrets ...string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, s := range secrets {
		if len(s) >= 4 && !slices.Contains(r.secrets, s) {
			r.secrets = append(r.secrets, s)
		}
	}
}

// shapes matches a JWT, and a sealed key: a long run of base58 that hex is not.
var shapes = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`eyJ[\w=-]{8,}\.[\w=-]{8,}(\.[\w=-]*)?|\b[1-9A-HJ-NP-Za-km-z]{100,}\b`)
})

// Text masks known secrets, tokens and sealed keys in s.
func (r *Redactor) Text(s string) string {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, secret := range r.secrets {
		s = mask(s, secret)
	}
	if len(s) < 100 && !strings.Contains(s, "eyJ") {
		return s
	}
	return shapes().ReplaceAllStringFunc(s, func(match string) string {
		if strings.Trim(match, "123456789abcdefABCDEF") == "" {
			return match
		}
		return Mask
	})
}

// mask replaces secret in s. One as short as a code must stand alone, or 000000
// would be cut out of the middle of an id.
func mask(s, secret string) string {
	const longestCode = 12
	if len(secret) > longestCode {
		return strings.ReplaceAll(s, secret, Mask)
	}
	inWord := func(i int) bool {
		return i >= 0 && i < len(s) && (s[i] == '-' || s[i] >= '0' && s[i] <= '9' || s[i]|0x20 >= 'a' && s[i]|0x20 <= 'z')
	}
	var b strings.Builder
	for i := 0; i < len(s); i++ {
		if strings.HasPrefix(s[i:], secret) && !inWord(i-1) && !inWord(i+len(secret)) {
			b.WriteString(Mask)
			i += len(secret) - 1
		} else {
			b.WriteByte(s[i])
		}
	}
	return b.String()
}

// JSON masks the secret fields of a document, those of JSON inside its strings
// too. ok is false if document is not JSON, and so cannot be shown safely.
func (r *Redactor) JSON(document []byte) (masked string, ok bool) {
	if !json.Valid(document) {
		return "", false
	}
	return r.Text(string(walk(document, 0))), true
}

func secretField(name string) bool {
	name = strings.ToLower(name)
	return name == "otp" || slices.ContainsFunc(
		[]string{"token", "secret", "password", "passphrase", "mnemonic", "privatekey", "private_key", "encrypted", "ciphertext", "otp_code", "otpcode", "signature"},
		func(word string) bool { return strings.Contains(name, word) })
}

func walk(value json.RawMessage, depth int) json.RawMessage {
	const maxDepth = 16
	var (
		object map[string]json.RawMessage
		array  []json.RawMessage
		text   string
	)
	value = bytes.TrimSpace(value)
	switch {
	case depth > maxDepth:
		return encode(Mask)
	case value[0] == '{' && json.Unmarshal(value, &object) == nil:
		for name, member := range object {
			if secretField(name) {
				object[name] = encode(Mask)
			} else {
				object[name] = walk(member, depth+1)
			}
		}
		return encode(object)
	case value[0] == '[' && json.Unmarshal(value, &array) == nil:
		for i := range array {
			array[i] = walk(array[i], depth+1)
		}
		return encode(array)
	case value[0] != '"' || json.Unmarshal(value, &text) != nil || !strings.ContainsAny(text, "{["):
		return value
	case json.Valid([]byte(text)):
		return encode(string(walk([]byte(text), depth+1)))
	case secretField(text): // broken JSON, with a secret field somewhere in it
		return encode(Mask)
	default:
		return value
	}
}

func encode[T string | []json.RawMessage | map[string]json.RawMessage](value T) json.RawMessage {
	encoded, _ := json.Marshal(value) // every part of it has been valid JSON
	return encoded
}
