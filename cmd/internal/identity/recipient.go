package identity

import (
	"strings"

	"filippo.io/age"
	"filippo.io/age/plugin"
	"filippo.io/age/tag"
)

// recipientIn returns the recipient in a comment, or "". The plugins for the YubiKey and
// the TPM label it "Recipient", and those for FIDO2 and the Secure Enclave "public key".
func recipientIn(comment string) string {
	label, value, _ := strings.Cut(strings.TrimPrefix(comment, "#"), ":")
	label = strings.ToLower(strings.TrimSpace(label))
	if label != "recipient" && label != "public key" {
		return ""
	}
	return strings.TrimSpace(value)
}

// setRecipient keeps the recipient that stood above the identity. One that is mistyped, or
// is another plugin's, is not kept, and the plugin is then given the identity itself.
func (p *pluginLine) setRecipient(text string) {
	if native, err := parseNativeRecipient(text); err == nil {
		p.nativeRecipient = native
	} else if pluginOf(text) == p.name {
		p.recipient = text
	}
}

// pluginOf returns the name of the plugin that a recipient needs, or "" if it needs none or is mistyped.
func pluginOf(recipient string) string {
	if _, err := parseNativeRecipient(recipient); err == nil {
		return ""
	}
	name, _, _ := plugin.ParseRecipient(recipient)
	return name
}

// parseNativeRecipient reads the kinds of recipient that age encrypts to without a plugin.
func parseNativeRecipient(text string) (age.Recipient, error) {
	switch {
	case strings.HasPrefix(text, "age1tag1"), strings.HasPrefix(text, "age1tagpq1"):
		return tag.ParseRecipient(text)
	case strings.HasPrefix(text, "age1pq1"):
		return age.ParseHybridRecipient(text)
	default:
		return age.ParseX25519Recipient(text)
	}
}
