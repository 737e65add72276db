package deskfile

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"gridauth/cmd/internal/input"
)

// A role is what a heading says that its column holds.
type role int

const (
	unknownRole role = iota
	// customerRole is for a heading such as "Customer", whose column may have only names.
	customerRole
	idRole
	emailRole
	phoneRole
	ticketRole
	// staffRole is for somebody who is not the customer, such as the agent.
	staffRole
)

// The words of headings, in lower case and without accents.
const (
	customerWords = "customer account platform user client member external " +
		"kunde kunden konto cliente klant"
	// A help desk gives these people ids of its own, which are not the platform's.
	requesterWords = "requester requestor contact caller victim"
	idWords        = "id uuid identifier number no nr ref reference nummer"
	emailWords     = "email mail correo courriel"
	phoneWords     = "phone mobile cell telephone tel telefon telefono telefone sms"
	ticketWords    = "ticket case issue conversation incident"
	staffWords     = "agent assignee assigned owner admin teammate staff operator handler creator " +
		"watcher follower cc by support recipient bearbeiter agente"
	fillerWords = "e s or of address adresse electronico grid global internal key custom field " +
		"primary secondary other alternate work home personal web affected end"
)

// headingWords splits a heading such as "Customer ID", "customer_id" or "customerId" into lower-case words.
func headingWords(heading string) []string {
	var spaced strings.Builder
	previous := ' '
	for _, r := range norm.NFKD.String(input.WithoutInvisible(heading)) {
		if unicode.IsUpper(r) && unicode.IsLower(previous) {
			spaced.WriteRune(' ')
		}
		if !unicode.IsMark(r) {
			spaced.WriteRune(unicode.ToLower(r))
			previous = r
		}
	}
	return strings.FieldsFunc(spaced.String(), func(r rune) bool { return !unicode.IsLetter(r) })
}

// isAmong reports whether word is in a list of words, or is the plural of one.
func isAmong(word, list string) bool {
	for known := range strings.FieldsSeq(list) {
		if ending, ok := strings.CutPrefix(word, known); ok && (ending == "" || ending == "s" || ending == "es") {
			return true
		}
	}
	return false
}

// splitCompounds splits words such as "customerid" and "emailaddress" in two.
func splitCompounds(words []string) []string {
	var split []string
	for _, word := range words {
		parts := []string{word}
		for _, end := range []string{"id", "email", "phone", "address", "number", "nummer"} {
			if start, ok := strings.CutSuffix(word, end); ok && start != "" && !isAmong(word, idWords+" "+phoneWords) {
				parts = []string{start, end}
			}
		}
		split = append(split, parts...)
	}
	return split
}

// roleOf returns the role of a heading. Every word must be known for it to name
// the customer, so that "Customer email" does, while "Customer name" does not.
func roleOf(heading string) role {
	const longest = 80
	if len(heading) > longest || hasAt(heading) || isValue(heading) && hasDigit(heading) {
		return unknownRole
	}
	words := splitCompounds(headingWords(heading))
	has := func(list string) bool {
		return slices.ContainsFunc(words, func(word string) bool { return isAmong(word, list) })
	}
	hasOnly := func(lists ...string) bool {
		all := strings.Join(lists, " ")
		return !slices.ContainsFunc(words, func(word string) bool { return !isAmong(word, all) })
	}
	switch {
	case has(ticketWords) && hasOnly(ticketWords, idWords, fillerWords, "support"):
		return ticketRole
	case has(staffWords):
		return staffRole
	case !hasOnly(customerWords, requesterWords, idWords, emailWords, phoneWords, fillerWords):
		return unknownRole
	case has(emailWords):
		return emailRole
	case has(phoneWords), has(requesterWords) && has("number"):
		return phoneRole
	case has(customerWords) && has(idWords), has("identifier"):
		return idRole
	case has(customerWords+" "+requesterWords) && !has(idWords):
		return customerRole
	default:
		return unknownRole
	}
}

func (r role) namesCustomer() bool {
	return r == customerRole || r == idRole || r == emailRole || r == phoneRole
}

// countKnown counts the cells of a record that are headings of the customer or of the ticket.
func countKnown(r record) int {
	count := 0
	for _, cell := range r.cells {
		if role := roleOf(cell); role.namesCustomer() || role == ticketRole || strings.EqualFold(cell, "id") {
			count++
		}
	}
	return count
}

// mayBeHeading reports a record that has nothing of a customer's in it.
func mayBeHeading(r record) bool {
	isData := func(cell string) bool { return hasAt(cell) || isReference(cell) || isPlaceholder(cell) }
	first := r.firstFilled()
	return !slices.ContainsFunc(r.cells, isData) && (!isValue(first) || roleOf(first) != unknownRole) && !isComment(r)
}

// knownHeading returns the record that is clearly the heading, by its words or by a column that the user
// has named. A title such as "Customers" can look like a heading, so the widest is taken. There may be none.
func knownHeading(sample []record, chosen []string) record {
	isChosen := func(cell string) bool {
		return slices.ContainsFunc(chosen, func(name string) bool { return input.SameName(name, cell) && !isNumber(name) })
	}
	var heading record
	for _, r := range sample {
		if !mayBeHeading(r) {
			if heading.line > 0 && slices.ContainsFunc(r.cells, isReference) {
				break
			}
			continue
		}
		isKnown := countKnown(r) > 0 || slices.ContainsFunc(r.cells, isChosen)
		if isKnown && len(r.filled()) > len(heading.filled()) {
			heading = r
		}
	}
	return heading
}

// unknownHeading returns the widest record of several plain words above the first value, if there is one.
func unknownHeading(sample []record) record {
	var heading record
	for _, r := range sample {
		if slices.ContainsFunc(r.cells, isValue) && len(r.filled()) > 1 && !isAboutReport(r) {
			if len(heading.filled()) < len(r.filled()) {
				return record{}
			}
			return heading
		}
		if mayBeHeading(r) && len(r.filled()) > len(heading.filled()) {
			heading = r
		}
	}
	return record{}
}
