package evm

import (
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// maxOwnership is several times Grid's message, and still little enough to read.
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
	if a, err := ParseAddress(named); err != nil || a != address {
		return fmt.Errorf("names the address %.80q, not %s", named, address)
	}
	if named, err = onlyField(message, "Account"); err == nil && named != accountID {
		return fmt.Errorf("names the account %.80q, not %s", named, accountID)
	}
	return err
}

func checkPlain(message string) error {
	lower := strings.ToLower(strings.TrimSpace(message))
	first, _, _ := strings.Cut(lower, "\n")
	switch {
	case len(message) > maxOwnership:
		return fmt.Errorf("has %d bytes, too many to be read before signing", len(message))
	case !utf8.ValidString(message) || strings.ContainsFunc(message, hidden):
		return errors.New("has control or invisible characters")
	case strings.Contains(message, "{"):
		// Some parsers stop at the end of the first value, whatever follows it.
		return errors.New("could be read as JSON, such as a request for a session")
	case strings.Contains(lower, "wants you to sign in with") || len(fields(message, "URI")) > 0 || len(fields(message, "Chain ID")) > 0:
		return errors.New("could be read as a sign-in to another site (EIP-4361)")
	case isHex(first) || strings.HasPrefix(first, "0x") && isHex(first[2:min(len(first), 4)]):
		// Some signers decode hex for as far as it goes, and sign those bytes.
		return errors.New("could be read as hex")
	}
	return nil
}

// hidden reports whether r could make the text look other than it is. The two
// joiners are allowed because Persian names and emoji need them.
func hidden(r rune) bool {
	return r != '\n' && !unicode.Is(unicode.Join_Control, r) && unicode.In(r, unicode.Cc, unicode.Cf, unicode.Zl, unicode.Zp)
}

func onlyField(message, label string) (string, error) {
	values := fields(message, label)
	if len(values) != 1 {
		return "", fmt.Errorf("has %d %s lines, not one", len(values), label)
	}
	return values[0], nil
}

// fields returns the value of every line that a reader would take for "label: value".
func fields(message, label string) (values []string) {
	for line := range strings.Lines(message) {
		name, value, ok := strings.Cut(line, ":")
		name = strings.Map(func(r rune) rune {
			if unicode.Is(unicode.Join_Control, r) {
				return -1
			}
			return r
		}, name)
		if ok && strings.EqualFold(strings.TrimSpace(name), label) {
			values = append(values, strings.TrimSpace(value))
		}
	}
	return values
}
