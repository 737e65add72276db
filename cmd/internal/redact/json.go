package redact

import (
	"bytes"
	"encoding/json"
	"strings"
)

// maxDepth is how deep into a document the fields are checked. Anything deeper is masked whole.
const maxDepth = 16

// JSON masks the secret fields of a document, and of any JSON inside its strings.
// ok is false if document is not JSON, and so cannot be shown safely.
func (r *Redactor) JSON(document []byte) (masked string, ok bool) {
	if !json.Valid(document) {
		return "", false
	}
	return r.Text(string(maskValue(document, 0))), true
}

// namesSecret reports whether name, in any letter case, is the name of a secret field or contains one.
func namesSecret(name string) bool {
	name = strings.ToLower(name)
	if name == "otp" {
		return true
	}
	words := []string{
		"token", "secret", "password", "passphrase", "mnemonic", "privatekey", "private_key",
		"encrypted", "ciphertext", "otp_code", "otpcode", "signature",
	}
	for _, word := range words {
		if strings.Contains(name, word) {
			return true
		}
	}
	return false
}

// maskValue masks the secret fields in value, which must be valid JSON.
func maskValue(value json.RawMessage, depth int) json.RawMessage {
	if depth > maxDepth {
		return encode(Mask)
	}
	value = bytes.TrimSpace(value)
	switch value[0] {
	case '{':
		return maskObject(value, depth)
	case '[':
		return maskArray(value, depth)
	case '"':
		return maskString(value, depth)
	default:
		return value
	}
}

func maskObject(value json.RawMessage, depth int) json.RawMessage {
	var fields map[string]json.RawMessage
	if err := json.Unmarshal(value, &fields); err != nil {
		return encode(Mask)
	}
	for name, field := range fields {
		if namesSecret(name) {
			fields[name] = encode(Mask)
		} else {
			fields[name] = maskValue(field, depth+1)
		}
	}
	return encode(fields)
}

func maskArray(value json.RawMessage, depth int) json.RawMessage {
	var elements []json.RawMessage
	if err := json.Unmarshal(value, &elements); err != nil {
		return encode(Mask)
	}
	for i, element := range elements {
		elements[i] = maskValue(element, depth+1)
	}
	return encode(elements)
}

// maskString looks for JSON inside a string, which is how Grid sends a payload to sign.
func maskString(value json.RawMessage, depth int) json.RawMessage {
	var text string
	if err := json.Unmarshal(value, &text); err != nil {
		return encode(Mask)
	}
	if !strings.ContainsAny(text, "{[") {
		return value
	}
	if json.Valid([]byte(text)) {
		masked := maskValue([]byte(text), depth+1)
		return encode(string(masked))
	}
	// The JSON is broken. If the name of a secret field is anywhere in it, all of it is masked.
	if namesSecret(text) {
		return encode(Mask)
	}
	return value
}

func encode[T string | []json.RawMessage | map[string]json.RawMessage](value T) json.RawMessage {
	encoded, _ := json.Marshal(value) // it cannot fail, since every part is valid JSON
	return encoded
}
