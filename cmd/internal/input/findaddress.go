package input

import (
	"net/mail"
	"net/url"
	"regexp"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// Package net/mail reads only headers that follow the standard, which little
// pasted text does. So this file looks on both sides of each @ for what can be
// part of an address, and then asks net/mail whether that is one.

// A foundAddress is an email address in a longer text.
type foundAddress struct {
	address string
	// setApart reports that no word beside the address could be a broken-off part of it.
	setApart bool
}

// findAddresses returns the email addresses in s, in order.
func findAddresses(s string) []foundAddress {
	text := cleanPastedText(s)
	var found []foundAddress
	for from := 0; ; {
		offset := strings.IndexByte(text[from:], '@')
		if offset < 0 {
			return found
		}
		at := from + offset
		domain := domainAtStart(text[at+1:])
		end := at + 1 + len(domain)
		local := localPartAtEnd(text[from:at], text[end:])
		start := at - len(local)
		from = end

		address := text[start:end]
		if parsed, err := mail.ParseAddress(address); err != nil || parsed.Address != address {
			continue
		}
		found = append(found, foundAddress{
			address:  address,
			setApart: startsClearly(text[:start]) && endsClearly(domain, text[end:]),
		})
	}
}

// mailtoLink matches a mailto: link, and the bar that Slack puts between a link and its text.
var mailtoLink = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)mailto:[^\s<>()\[\]"@]*(?:@|%40)[^\s<>()\[\]"|]*\|?`)
})

// cleanPastedText undoes what links, web pages and word processors do to an address.
func cleanPastedText(s string) string {
	text := withoutNeedlessInvisible(s)
	if strings.Contains(text, "&") {
		// html.UnescapeString would also change a valid address such as r&copy@example.com.
		entities := strings.NewReplacer("&lt;", "<", "&gt;", ">", "&quot;", `"`, "&#39;", "'", "&amp;", "&", "&nbsp;", " ")
		text = entities.Replace(text)
	}
	if strings.Contains(text, ":") {
		text = mailtoLink().ReplaceAllStringFunc(text, recipientsOfLink)
	}
	text = width.Fold.String(withoutNeedlessInvisible(text))
	return strings.Map(plainPunctuation, text)
}

// recipientsOfLink turns mailto:t%40example.com?subject=Hi into <t@example.com>.
func recipientsOfLink(link string) string {
	_, recipients, _ := strings.Cut(strings.TrimSuffix(link, "|"), ":")
	recipients, _, _ = strings.Cut(recipients, "?")
	if decoded, err := url.PathUnescape(recipients); err == nil {
		recipients = decoded
	}
	return "<" + recipients + ">"
}

// domainAtStart returns the domain that text starts with, without the full stop of a sentence.
func domainAtStart(text string) string {
	if end := strings.IndexByte(text, ']'); end > 0 && text[0] == '[' {
		return text[:end+1] // It is an IP address.
	}
	rest := strings.TrimLeftFunc(text, func(r rune) bool {
		return isWordCharacter(r) || strings.ContainsRune(".-_·", r)
	})
	return strings.TrimRight(text[:len(text)-len(rest)], ".-_")
}

// localPartAtEnd returns the part of an address before its @, which text ends with.
// afterDomain is the text that follows the address.
func localPartAtEnd(text, afterDomain string) string {
	before := strings.TrimRightFunc(text, func(r rune) bool {
		return isWordCharacter(r) || strings.ContainsRune(".!#$%&'*+-/=?^_`{|}~\"·", r)
	})
	local := strings.TrimLeft(text[len(before):], quotes)

	// An address may start with a sign that chats use for emphasis, as _t@example.com
	// does. The sign is dropped only if it comes again after the address.
	rest := strings.TrimLeft(afterDomain, ".*_~|}"+quotes)
	closing := strings.TrimSuffix(afterDomain, rest)
	closing = strings.ReplaceAll(closing, "}", "{")
	for local != "" && strings.ContainsAny(local[:1], "*_~|{") && strings.Contains(closing, local[:1]) {
		closing = strings.Replace(closing, local[:1], "", 1)
		local = strings.TrimLeft(local[1:], quotes)
	}
	return local
}

// isWordCharacter reports whether r is part of a word in any script.
// The only invisible characters left by then are joiners that are part of the spelling.
func isWordCharacter(r rune) bool {
	return unicode.In(r, unicode.Letter, unicode.Mark, unicode.Number) || isInvisible(r)
}

// startsClearly reports whether the text before an address is set apart from it.
func startsClearly(before string) bool {
	untilWord := strings.TrimRightFunc(before, func(r rune) bool { return !isWordCharacter(r) })
	gap := before[len(untilWord):]
	afterLabel := strings.Contains(gap, ":")
	return untilWord == "" || afterLabel || separates(gap)
}

// endsClearly reports whether the text after an address is set apart from it.
func endsClearly(domain, after string) bool {
	if !strings.Contains(domain, ".") {
		// Whatever follows may be the rest of the domain, as in t@example, com.
		return Trim(after) == "" || strings.HasPrefix(after, ">")
	}
	fromWord := strings.TrimLeftFunc(after, func(r rune) bool { return !isWordCharacter(r) })
	gap := after[:len(after)-len(fromWord)]
	if fromWord == "" {
		return true
	}
	// A label ends the address, as in "t@example.com wrote:".
	afterWord := strings.TrimLeftFunc(fromWord, isWordCharacter)
	beforeLabel := strings.Contains(gap, " ") && strings.HasPrefix(afterWord, ":")
	return beforeLabel || separates(gap)
}

// separates reports whether the gap between an address and a word shows that they are
// two things. One space or one comma does not, since either is a common slip for a dot.
func separates(gap string) bool {
	if strings.ContainsFunc(gap, isBoundary) {
		return true
	}
	if strings.Contains(gap, " - ") || strings.Count(gap, `"`) > 1 {
		return true
	}
	return strings.ContainsFunc(gap, unicode.IsSpace) && strings.ContainsAny(gap, ",;|\"`*?!—•")
}

// isBoundary reports whether r is a bracket, a typographic quote, or the end of a line or of a table's cell.
func isBoundary(r rune) bool {
	if r < utf8.RuneSelf {
		return strings.ContainsRune("<>()[]\t\r\n", r)
	}
	return unicode.In(r, unicode.Ps, unicode.Pe, unicode.Pi, unicode.Pf)
}
