package store

import (
	"iter"
	"slices"

	"gridauth/pkg/emulator/internal/model"
)

// An accountTable holds the accounts, in memory or in a database. Within one
// request, lookUp gives the same pointer for the same account.
type accountTable interface {
	lookUp(key string) []*model.Account
	scan(span Span, match func(Summary) bool) iter.Seq[Position]
	at(position Position) *model.Account
	// save stores a new or changed account. It needs the old keys to bring the index up to date.
	save(account *model.Account, oldKeys []string)
}

// A State is the emulator as one request sees it.
type State struct {
	*model.Platform
	accounts accountTable
	// ledger is a function, since that of an older database takes time to gather.
	ledger func() Ledger
	// origin is a function, since on disk it may hold a long seed that few requests need.
	origin func() model.Origin
	// touched has each account that was looked up or added, with the keys that it had then.
	touched map[*model.Account][]string
}

func newState(
	platform *model.Platform, accounts accountTable, ledger func() Ledger, origin func() model.Origin,
) *State {
	return &State{
		Platform: platform,
		accounts: accounts,
		ledger:   ledger,
		origin:   origin,
		touched:  map[*model.Account][]string{},
	}
}

// Origin returns how this state started.
func (s *State) Origin() model.Origin {
	return s.origin()
}

// LookUp returns, in order, the accounts that had this among their [model.Account.Keys] when the request began.
func (s *State) LookUp(key string) []*model.Account {
	accounts := s.accounts.lookUp(key)
	for _, account := range accounts {
		if _, ok := s.touched[account]; !ok {
			s.touched[account] = account.Keys()
		}
	}
	return accounts
}

// AccountWith returns the account that holds the thing with this id, such as a
// session or a credential. If none does, it returns an empty account, in which nothing is found.
func (s *State) AccountWith(id string) *model.Account {
	accounts := s.LookUp(id)
	if len(accounts) == 0 {
		return &model.Account{}
	}
	return accounts[0]
}

// Account returns the customer and wallet that have an account with this id, or nil.
func (s *State) Account(id string) *model.Account {
	account := s.AccountWith(id)
	if id == "" || account.AccountByID(id) == nil {
		return nil
	}
	return account
}

// AccountOfCustomer returns the account of the customer with this id, or nil.
func (s *State) AccountOfCustomer(id string) *model.Account {
	account := s.AccountWith(id)
	if id == "" || account.Customer.ID != id {
		return nil
	}
	return account
}

// Scan yields, in order, the positions in a span of the accounts that match. If match is nil, all do.
func (s *State) Scan(span Span, match func(Summary) bool) iter.Seq[Position] {
	return s.accounts.scan(span, match)
}

// At returns the account at a position. It is only for reading: a change to it is not saved.
func (s *State) At(position Position) *model.Account {
	return s.accounts.at(position)
}

// Add adds a new account.
func (s *State) Add(account *model.Account) {
	account.Serial = s.AccountCount
	s.AccountCount++
	s.touched[account] = nil
}

// Ledger returns the transactions and the stored replies.
func (s *State) Ledger() Ledger {
	return s.ledger()
}

// AddTransaction adds a new transaction.
func (s *State) AddTransaction(t *model.Transaction) {
	s.Ledger().addTransaction(t, s.Platform)
}

// save hands the accounts that the request touched back to the table.
func (s *State) save() {
	for account, oldKeys := range s.touched {
		s.accounts.save(account, oldKeys)
	}
	clear(s.touched)
}

// keysNotIn returns the keys that are not among others, which must be sorted.
func keysNotIn(keys, others []string) []string {
	var missing []string
	for _, key := range keys {
		if _, found := slices.BinarySearch(others, key); !found {
			missing = append(missing, key)
		}
	}
	return missing
}
