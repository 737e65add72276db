package evm

import (
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// maxOwnership is several times the length of Grid's message, and still short enough to read.
const maxOwnership = 2048

// CheckOwnership reports an error unless message is fit to sign as proof that
// the wallet at address may be added to the account. It must name each on
// exactly one line, and be plain text that cannot pass for anything else that a
// wallet signs. The rest is free, because it begins with the platform's name.
func CheckOwnership(message string, address Address, accountID string) error {
	if err := checkOwnership(message, address, accountID); err != nil {
		return fmt.Errorf("Grid's ownership message %w", err)
	}
	return nil
}

func checkOwnership(message string, address Address, accountID string) error {
	if err := checkPlain(message); err != nil {
		return err
	}
	named, err := onlyField(message, "Address")
	if err != nil {
		return err
	}
	parsed, err := ParseAddress(named)
	if err != nil || parsed != address {
		return fmt.Errorf("names the address %.80q, not %s", named, address)
	}
	named, err = onlyField(message, "Account")
	if err != nil {
		return err
	}
	if named != accountID {
		return fmt.Errorf("names the account %.80q, not %s", named, accountID)
	}
	return nil
}

// checkPlain refuses a message that a person or a program could take for something else.
func checkPlain(message string) error {
	switch {
	case len(message) > maxOwnership:
		return fmt.Errorf("has %d bytes, too many to be read before signing", len(message))
	case !utf8.ValidString(message) || strings.ContainsFunc(message, isHidden):
		return errors.New("has control or invisible characters")
	case strings.Contains(message, "{"):
		// Some parsers stop at the end of the first value, whatever follows it.
		return errors.New("could be read as JSON, such as a request for a session")
	case looksLikeSignIn(message):
		return errors.New("could be read as a sign-in to another site (EIP-4361)")
	case startsLikeHex(message):
		// Some signers decode hex for as far as it goes, and sign those bytes.
		return errors.New("could be read as hex")
	}
	return nil
}

func looksLikeSignIn(message string) bool {
	return strings.Contains(strings.ToLower(message), "wants you to sign in with") ||
		len(fields(message, "URI")) > 0 ||
		len(fields(message, "Chain ID")) > 0
}

// startsLikeHex reports whether the first line is all hex, or starts with 0x and a byte in hex.
func startsLikeHex(message string) bool {
	firstLine, _, _ := strings.Cut(strings.ToLower(strings.TrimSpace(message)), "\n")
	digits, prefixed := strings.CutPrefix(firstLine, "0x")
	if prefixed && len(digits) > 2 {
		digits = digits[:2]
	}
	return isHex(digits)
}

// isHidden reports whether r could make the text look other than it is.
func isHidden(r rune) bool {
	if r == '\n' || isJoiner(r) {
		return false
	}
	return unicode.In(r, unicode.Cc, unicode.Cf, unicode.Zl, unicode.Zp)
}

// isJoiner reports whether r is one of the two invisible joiners, which Persian names and emoji need.
func isJoiner(r rune) bool {
	return unicode.Is(unicode.Join_Control, r)
}

// onlyField returns the value of a label that must be on exactly one line.
func onlyField(message, label string) (string, error) {
	values := fields(message, label)
	if len(values) != 1 {
		return "", fmt.Errorf("has %d %s lines, not one", len(values), label)
	}
	return values[0], nil
}

// fields returns the value of every line that a reader would take for "label: value".
func fields(message, label string) []string {
	var values []string
	for line := range strings.Lines(message) {
		name, value, ok := strings.Cut(line, ":")
		if ok && strings.EqualFold(strings.TrimSpace(withoutJoiners(name)), label) {
			values = append(values, strings.TrimSpace(value))
		}
	}
	return values
}

func withoutJoiners(s string) string {
	var b strings.Builder
	for _, r := range s {
		if !isJoiner(r) {
			b.WriteRune(r)
		}
	}
	return b.String()
}
