package input

import (
	"strings"
	"unicode"
)

const (
	minCodeLength = 4
	maxCodeLength = 12
)

// OTP returns a one-time code without its spaces and hyphens, and with
// any script's digits in ASCII. Leading zeros and letter case are kept.
func OTP(s string) (string, error) {
	code := without(plain(Trim(s)), isSeparator)
	if !consistsOf(code, isCodeCharacter) {
		return "", Errorf("a code has only letters and digits")
	}
	if len(code) < minCodeLength || len(code) > maxCodeLength {
		return "", Errorf("a code has %d to %d characters; this one has %d", minCodeLength, maxCodeLength, len(code))
	}
	return code, nil
}

func isCodeCharacter(r rune) bool {
	return r <= unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r))
}

// Token returns an ID token without padding, a Bearer prefix, or the line
// breaks that wrapping puts in it. name is what errors call its source.
func Token(name string, raw []byte) (string, error) {
	text, err := Text(name, raw)
	if err != nil {
		return "", err
	}
	token := strings.TrimPrefix(Trim(text), "Bearer ")
	token = without(token, isBlank)
	if token == "" {
		return "", Errorf("%s has no ID token in it", name)
	}
	return token, nil
}
