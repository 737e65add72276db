package auth

import (
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

const maxNickname = 100

// CleanNickname returns s as Grid will store it, or says which of Grid's rules
// it breaks. A new passkey has stricter ones: see [passkey.CleanNickname].
func CleanNickname(s string) (string, error) {
	s = strings.TrimSpace(s)
	switch n := utf8.RuneCountInString(s); {
	case n == 0:
		return "", errors.New("the nickname is empty")
	case n > maxNickname:
		return "", fmt.Errorf("the nickname has %d characters; Grid allows %d", n, maxNickname)
	case !utf8.ValidString(s) || strings.ContainsAny(s, "<>") || strings.ContainsFunc(s, unicode.IsControl):
		return "", errors.New("the nickname cannot have <, > or a control character")
	}
	return s, nil
}
