package customers

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strings"

	"gridauth/cmd/internal/customers/query"
	"gridauth/cmd/internal/input"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

// Findings are what has been read from Grid about a set of references. One goroutine
// may add customers while another adds accounts, since they write different fields.
type Findings struct {
	// customers has each customer who was read, by their id.
	customers map[string]grid.Customer
	// byKey has the customers who may be named, under each of their keys that a reference has.
	byKey map[string][]*query.Entry

	// accounts has the accounts that were read, by their customer's id.
	accounts map[string][]grid.Account
	// owners has the id of the customer of each account that a reference names.
	owners map[string]string

	// err, if set, says that the findings are incomplete.
	err error
	// expect is told the id of each customer who may be named, as soon as that is seen.
	expect func(customerID string)
}

func (d Directory) newFindings() *Findings {
	return &Findings{
		expect:    d.expect,
		customers: map[string]grid.Customer{},
		byKey:     map[string][]*query.Entry{},
		accounts:  map[string][]grid.Account{},
		owners:    map[string]string{},
	}
}

func (f *Findings) addCustomer(set referenceSet, customer grid.Customer) {
	if customer.Deleted() {
		return
	}
	f.customers[customer.ID] = customer.Brief()

	entry := query.EntryOf(customer)
	for _, key := range distinct(keysOf(entry)) {
		if set.has(key) {
			f.byKey[key] = append(f.byKey[key], &entry)
			f.expect(customer.ID)
		}
	}
}

func (f *Findings) addAccount(set referenceSet, account grid.Account) {
	if account.CustomerID == "" {
		return
	}
	held := f.accounts[account.CustomerID]
	if !slices.ContainsFunc(held, func(other grid.Account) bool { return other.ID == account.ID }) {
		f.accounts[account.CustomerID] = append(held, account.Brief())
	}
	if set.has(account.ID) {
		f.owners[account.ID] = account.CustomerID
		f.expect(account.CustomerID)
	}
}

// namedBy returns the ids of the customers whom a text names, each once.
// If it is the id of an account of theirs, it returns that too.
func (f *Findings) namedBy(text string) (customerIDs []string, accountID string) {
	var r reference
	for _, key := range keysOfText(text) {
		owner, isAccount := f.owners[key]
		if r.text == "" && (isAccount || len(f.byKey[key]) > 0) {
			r = parseReference(text)
		}
		if isAccount && r.accountID == key {
			customerIDs = append(customerIDs, owner)
			accountID = key
		}
		for _, entry := range f.byKey[key] {
			if r.matches(*entry) {
				customerIDs = append(customerIDs, entry.ID)
			}
		}
	}
	return distinct(customerIDs), accountID
}

// missing yields the texts that name nobody so far.
func (f *Findings) missing(texts iter.Seq[string]) iter.Seq[string] {
	return func(yield func(string) bool) {
		for text := range texts {
			if ids, _ := f.namedBy(text); len(ids) == 0 && !yield(text) {
				return
			}
		}
	}
}

// candidates returns the ids of the customers who may be named.
func (f *Findings) candidates() []string {
	var ids []string
	for _, entries := range f.byKey {
		for _, entry := range entries {
			ids = append(ids, entry.ID)
		}
	}
	for _, id := range f.owners {
		ids = append(ids, id)
	}
	return distinct(ids)
}

// Match returns the one customer whom texts name together, such as the cells of a row. A text that
// names nobody is passed over, since a thief may have changed the address. The others must agree.
func (f *Findings) Match(texts []string) Match {
	var (
		match Match
		// ids are the customers whom every text so far names, and first is the first of those texts.
		ids   []string
		first string
	)
	for _, text := range texts {
		named, accountID := f.namedBy(text)
		if len(named) == 0 {
			continue
		}
		match.AccountID = cmp.Or(match.AccountID, accountID)
		if len(ids) == 0 {
			ids, first = named, text
			continue
		}
		shared := slices.DeleteFunc(slices.Clone(ids), func(id string) bool { return !slices.Contains(named, id) })
		if len(shared) == 0 {
			return Match{Err: input.Errorf("%.120q and %.120q name different customers, %s and %s",
				first, text, ids[0], named[0]).WithHint("correct the row, or choose a column with --column")}
		}
		ids = shared
	}

	switch {
	case len(ids) == 0:
		return f.unmatched(texts)
	case len(ids) > 1:
		return Match{Err: ambiguousReference(first, ids)}
	case len(f.accounts[ids[0]]) == 0:
		noAccount := fmt.Errorf("%w: %.120q is %s, who has no Global Account", auth.ErrUnknownAccount, first, ids[0])
		return Match{Err: cmp.Or(f.err, noAccount)}
	}
	match.Holder = &Holder{CustomerID: ids[0], Customer: f.customers[ids[0]], Accounts: f.accounts[ids[0]]}
	return match
}

// unmatched returns the match for texts that name nobody. The error is about the first.
func (f *Findings) unmatched(texts []string) Match {
	if len(texts) == 0 {
		return Match{Err: input.Errorf("the row has no email address or id")}
	}
	first := parseReference(texts[0])
	err := first.whyUnmatched()
	if len(texts) > 1 {
		err = fmt.Errorf("%w; nor does the rest of the row match anybody", err)
	}
	return Match{AccountID: first.accountID, Err: cmp.Or(f.err, err)}
}

func ambiguousReference(text string, customerIDs []string) error {
	const maxListed = 5
	listed := strings.Join(customerIDs[:min(len(customerIDs), maxListed)], ", ")
	if len(customerIDs) > maxListed {
		listed += " and others"
	}
	return input.Errorf("%.120q is ambiguous: it matches %d customers, %s", input.Trim(text), len(customerIDs), listed).
		WithHint("put the customer's id in its place")
}
