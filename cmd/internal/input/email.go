package input

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/net/idna"
	"golang.org/x/text/unicode/norm"
)

// Email returns the one email address in s, without invisible characters and
// without whatever a mail program or a chat copied with it.
//
// The result is safe to store, or to choose a customer by. So it must be clear
// where the address starts and ends: "pat smith@example.com" is an error, since
// it may be a mistyped pat.smith@example.com.
func Email(s string) (string, error) {
	for _, r := range s {
		if unicode.IsControl(r) && !unicode.IsSpace(r) {
			return "", Errorf("%.120q has the control character %U", s, r).WithHint("type it instead of pasting it")
		}
	}
	found, err := onlyAddress(s)
	if err != nil {
		return "", err
	}
	if found.address == "" {
		return "", Errorf("%.120q is not an email address", s)
	}
	if !found.setApart {
		return "", Errorf("%.120q is not an email address: it is not clear where the address starts or ends", s).
			WithHint("give the address alone, or between < and >")
	}
	_, domain, _ := strings.Cut(found.address, "@")
	if _, err := asciiDomain(domain); err != nil {
		return "", Errorf("%.120q is not an email address: %q is not a valid domain", s, domain)
	}
	return found.address, nil
}

// EmailWithin is [Email] for a search, where a wrong guess does no harm. It takes an
// address from the middle of a sentence too. If s has no address, it returns "" and no error.
func EmailWithin(s string) (string, error) {
	found, err := onlyAddress(s)
	return found.address, err
}

// onlyAddress returns the address in s, if there is one. It may be there several
// times, as in a link and its text. Two different addresses are an error.
func onlyAddress(s string) (foundAddress, error) {
	var only foundAddress
	for _, found := range findAddresses(s) {
		if only.address != "" && EmailKey(found.address) != EmailKey(only.address) {
			return foundAddress{}, Errorf("there is more than one email address: %.80q and %.80q", only.address, found.address).
				WithHint("give one at a time")
		}
		if !only.setApart {
			only = found
		}
	}
	return only, nil
}

// EmailKey returns the form in which addresses are compared. Two addresses have
// the same key if they differ only in letter case, invisible characters, how an
// accent is encoded, or whether an international domain is in its xn-- form.
func EmailKey(address string) string {
	address = strings.TrimSpace(address)
	if strings.ContainsFunc(address, unicode.IsControl) {
		address = without(address, unicode.IsControl)
	}
	if IsASCII(address) {
		return strings.ToLower(address)
	}
	at := strings.LastIndex(address, "@")
	local := WithoutInvisible(address[:at+1])
	domain := withoutNeedlessInvisible(address[at+1:])
	if ascii, err := asciiDomain(domain); err == nil {
		domain = ascii
	}
	// The case goes first, or NFC would make the Kelvin sign a K that then becomes k.
	return norm.NFC.String(strings.Map(lowerCase, local+domain))
}

// lowerCase is like [unicode.ToLower], but never turns another letter into an
// ASCII one. Otherwise ſam@example.com, with a long s, would pass for sam@example.com.
func lowerCase(r rune) rune {
	lower := unicode.ToLower(unicode.ToUpper(r))
	if r >= utf8.RuneSelf && lower < utf8.RuneSelf {
		return r
	}
	return lower
}

// asciiDomain returns a domain as DNS has it: xn--grn-ioa.example for grün.example.
func asciiDomain(domain string) (string, error) {
	if IsASCII(domain) {
		return domain, nil
	}
	return idna.Lookup.ToASCII(domain)
}

// OtherDomainForm returns an address with its international domain in the other
// form: Unicode for xn--, and xn-- for Unicode. It reports false if there is no other form.
func OtherDomainForm(address string) (string, bool) {
	at := strings.LastIndex(address, "@")
	domain := address[at+1:]
	convert := idna.Lookup.ToASCII
	if IsASCII(domain) {
		if !strings.Contains(domain, "--") {
			return "", false
		}
		convert = idna.Lookup.ToUnicode
	}
	other, err := convert(withoutNeedlessInvisible(domain))
	if err != nil {
		return "", false
	}
	return address[:at+1] + other, true
}
