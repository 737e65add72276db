package customers

import (
	"context"
	"errors"
	"io/fs"
	"iter"
	"slices"

	"gridauth/cmd/internal/customers/query"
	"gridauth/pkg/grid"
)

// A Holder is a customer and all the accounts of their wallet, as Grid has just given them: never
// as the index has them. They are kept in brief, since there may be very many.
type Holder struct {
	CustomerID string
	// Customer has no id if Grid did not give it.
	Customer grid.Customer
	Accounts []grid.Account
}

// Account returns the holder's account with this id. If there is none, it
// returns the one that stands for the wallet, which --customer would name.
func (h *Holder) Account(id string) grid.Account {
	for _, account := range h.Accounts {
		if account.ID == id {
			return account
		}
	}
	return StandsFor(h.Accounts)
}

// A Match is what a reference names, or what several do together.
type Match struct {
	// Holder is the one customer that it names. If that is nil, Err says why.
	Holder *Holder
	Err    error
	// AccountID is set if the reference is the id of one of the holder's accounts.
	// Without a holder, it is set if the reference could be that of an account that Grid does not list.
	AccountID string
}

// MatchMany returns what each of texts names. With an error, the matches are those of [Directory.FindMany].
func (d Directory) MatchMany(ctx context.Context, texts []string) ([]Match, error) {
	found, err := d.FindMany(ctx, slices.Values(texts))
	matches := make([]Match, len(texts))
	for i, text := range texts {
		matches[i] = found.Match([]string{text})
	}
	return matches, err
}

// FindMany reads the customers whom texts may name. A text is an account's id, a customer's id, a platform id,
// or a whole email address or phone number. However many there are, each of Grid's lists is read at most once.
// It goes through texts more than once, and does not keep them.
//
// An error says that a list could not be read to its end. The findings are then returned too,
// but they may lack a customer, or some of a customer's accounts.
func (d Directory) FindMany(ctx context.Context, texts iter.Seq[string]) (*Findings, error) {
	done := d.UI.Busy("Finding the customers")
	defer done()

	set := newReferenceSet(texts)
	found := d.newFindings()
	if indexed, ok := d.findInIndex(ctx, set); ok {
		// As in a search, only Grid's own lists can show that a reference names nobody.
		found = indexed
		set = newReferenceSet(found.missing(texts))
	}
	if set.count > 0 {
		found.err = d.readMany(ctx, set, found)
	}
	return found, found.err
}

// findInIndex returns the customers that the index gives and Grid confirms. After
// any failure it reports false, which leaves them all to be found in Grid's lists.
func (d Directory) findInIndex(ctx context.Context, set referenceSet) (*Findings, bool) {
	var q query.Query
	if set.accountIDs > 0 {
		q.Accounts = query.Likely
	}
	indexed, err := d.searchIndex(ctx, q, set.mayName)
	if _, fromFile := errors.AsType[indexError](err); fromFile && !errors.Is(err, fs.ErrNotExist) {
		d.UI.Warn("going on without the index: " + err.Error())
	}
	if err != nil || !cheaperThanAccountList(len(indexed.matches), indexed.total) {
		return nil, false
	}

	var ids []string
	for _, entry := range indexed.matches {
		ids = append(ids, entry.ID)
	}
	found := d.newFindings()
	if err := d.fetchOwners(ctx, set, found, ids); err != nil {
		return nil, false
	}
	return found, d.fetchWallets(ctx, set, found, ids) == nil
}
