package customers

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"time"

	"gridauth/cmd/internal/customers/query"
	"gridauth/cmd/internal/input"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

// A Holder is a customer and all the accounts of their wallet. It keeps little, since there may be very many.
type Holder struct {
	CustomerID string
	Email      string
	Accounts   []HeldAccount
}

// A HeldAccount is one account of a [Holder].
type HeldAccount struct {
	ID       string
	Currency string
	// Waiting reports a currency that the wallet has not been provisioned for yet.
	Waiting bool

	created time.Time
}

func heldAccount(account grid.Account) HeldAccount {
	return HeldAccount{
		ID:       account.ID,
		Currency: account.Currency(),
		Waiting:  account.ProvisioningRequired(),
		created:  account.CreatedAt(),
	}
}

// Account returns the holder's account with this id. If there is none, it
// returns the one that stands for the wallet, which --customer would name.
func (h *Holder) Account(id string) HeldAccount {
	chosen := h.Accounts[0]
	for _, account := range h.Accounts {
		if account.ID == id {
			return account
		}
		if account.comesBefore(chosen) {
			chosen = account
		}
	}
	return chosen
}

// A Match is what one of many references names.
type Match struct {
	// Holder is the one customer that it names. If that is nil, Err says why.
	Holder *Holder
	Err    error
	// AccountID is set if the reference is the id of one of the holder's accounts.
	// Without a holder, it is set if the reference could be that of an account that Grid does not list.
	AccountID string
}

// MatchMany returns what each of texts names. A text is an account's id, a customer's id, a platform id,
// or a whole email address or phone number. However many there are, each of Grid's lists is read at most once.
//
// An error says that a list could not be read to its end. The matches are then returned too,
// but they may lack a customer, or some of a customer's accounts.
func (d Directory) MatchMany(ctx context.Context, texts []string) ([]Match, error) {
	done := d.UI.Busy("Finding the customers")
	defer done()

	references := make([]reference, len(texts))
	for i, text := range texts {
		references[i] = parseReference(text)
	}
	matches := d.matchInIndex(ctx, newReferenceSet(references))

	// As in a search, only Grid's own lists can show that a reference names nobody.
	var missing []reference
	var positions []int
	for i, match := range matches {
		if match.Holder == nil {
			missing = append(missing, references[i])
			positions = append(positions, i)
		}
	}
	if len(missing) == 0 {
		return matches, nil
	}
	set := newReferenceSet(missing)
	found, err := d.readMany(ctx, set)
	for i, match := range found.matches(set, err) {
		matches[positions[i]] = match
	}
	return matches, err
}

// matchInIndex returns the matches that the index gives and Grid confirms. After
// any failure it gives none, which leaves them all to be found in Grid's lists.
func (d Directory) matchInIndex(ctx context.Context, set referenceSet) []Match {
	none := make([]Match, len(set.all))
	var q query.Query
	if len(set.accountIDs()) > 0 {
		q.Accounts = query.Likely
	}
	indexed, err := d.searchIndex(ctx, q, func(entry query.Entry) bool { return len(set.naming(entry)) > 0 })
	if _, fromFile := errors.AsType[indexError](err); fromFile && !errors.Is(err, fs.ErrNotExist) {
		d.UI.Warn("going on without the index: " + err.Error())
	}
	if err != nil || !cheaperThanAccountList(len(indexed.matches), indexed.total) {
		return none
	}

	var ids []string
	for _, entry := range indexed.matches {
		ids = append(ids, entry.ID)
	}
	found := newFindings(set)
	if err := d.fetchOwners(ctx, set, found, ids); err != nil {
		return none
	}
	if err := d.fetchWallets(ctx, set, found, ids); err != nil {
		return none
	}
	return found.matches(set, nil)
}

// findings are what has been read from Grid about a set of references. One goroutine
// may add customers while another adds accounts, since they write different fields.
type findings struct {
	// emails has the address of each customer who was read, by their id.
	emails map[string]string
	// named has, for each reference, the ids of the customers whom it names.
	named [][]string

	// accounts has the accounts that were read, by their customer's id.
	accounts map[string][]HeldAccount
	// owners has the id of the customer of each account that a reference names.
	owners map[string]string
}

func newFindings(set referenceSet) *findings {
	return &findings{
		emails:   map[string]string{},
		named:    make([][]string, len(set.all)),
		accounts: map[string][]HeldAccount{},
		owners:   map[string]string{},
	}
}

func (f *findings) addCustomer(set referenceSet, customer grid.Customer) {
	if customer.Deleted() {
		return
	}
	f.emails[customer.ID] = customer.Email
	for _, i := range set.naming(query.EntryOf(customer)) {
		f.named[i] = append(f.named[i], customer.ID)
	}
}

func (f *findings) addAccount(set referenceSet, account grid.Account) {
	if account.CustomerID == "" {
		return
	}
	f.accounts[account.CustomerID] = append(f.accounts[account.CustomerID], heldAccount(account))
	if len(set.byKey[account.ID]) > 0 {
		f.owners[account.ID] = account.CustomerID
	}
}

// customersOf returns the ids of the customers whom the reference at a position names, each once.
func (f *findings) customersOf(set referenceSet, position int) []string {
	ids := slices.Clone(f.named[position])
	if owner, ok := f.owners[set.all[position].accountID]; ok {
		ids = append(ids, owner)
	}
	return distinct(ids)
}

// matches returns a match for each reference. readErr, if set, says that the findings are incomplete.
func (f *findings) matches(set referenceSet, readErr error) []Match {
	matches := make([]Match, len(set.all))
	for i, r := range set.all {
		ids := f.customersOf(set, i)
		switch {
		case len(ids) == 0:
			matches[i] = Match{AccountID: r.accountID, Err: cmp.Or(readErr, r.whyUnmatched())}
		case len(ids) > 1:
			matches[i] = Match{Err: ambiguousReference(r, ids)}
		case len(f.accounts[ids[0]]) == 0:
			noAccount := fmt.Errorf("%w: %.120q is %s, who has no Global Account", auth.ErrUnknownAccount, r.text, ids[0])
			matches[i] = Match{Err: cmp.Or(readErr, noAccount)}
		default:
			matches[i].Holder = &Holder{CustomerID: ids[0], Email: f.emails[ids[0]], Accounts: f.accounts[ids[0]]}
			if _, isAccount := f.owners[r.accountID]; isAccount {
				matches[i].AccountID = r.accountID
			}
		}
	}
	return matches
}

func ambiguousReference(r reference, customerIDs []string) error {
	const maxListed = 5
	listed := strings.Join(customerIDs[:min(len(customerIDs), maxListed)], ", ")
	if len(customerIDs) > maxListed {
		listed += " and others"
	}
	return input.Errorf("%.120q is ambiguous: it matches %d customers, %s", r.text, len(customerIDs), listed).
		WithHint("put the customer's id in its place")
}
