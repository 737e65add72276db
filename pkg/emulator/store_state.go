package emulator

import (
	"iter"
	"slices"
)

// An accountTable holds the accounts, in memory or in a database. Within one
// request, lookUp gives the same pointer for the same account.
type accountTable interface {
	lookUp(key string) []*modelAccount
	scan(span storeSpan, match func(storeSummary) bool) iter.Seq[storePosition]
	at(position storePosition) *modelAccount
	// save stores a new or changed account. It needs the old keys to bring the index up to date.
	save(account *modelAccount, oldKeys []string)
}

// A State is the emulator as one request sees it.
type storeState struct {
	*modelPlatform
	accounts accountTable
	// origin is a function, since on disk it may hold a long seed that few requests need.
	origin func() modelOrigin
	// touched has each account that was looked up or added, with the keys that it had then.
	touched map[*modelAccount][]string
}

func newState(platform *modelPlatform, accounts accountTable, origin func() modelOrigin) *storeState {
	return &storeState{
		modelPlatform: platform,
		accounts:      accounts,
		origin:        origin,
		touched:       map[*modelAccount][]string{},
	}
}

// Origin returns how this state started.
func (s *storeState) Origin() modelOrigin {
	return s.origin()
}

// LookUp returns, in order, the accounts that had this among their [model.Account.Keys] when the request began.
func (s *storeState) LookUp(key string) []*modelAccount {
	accounts := s.accounts.lookUp(key)
	for _, account := range accounts {
		if _, ok := s.touched[account]; !ok {
			s.touched[account] = account.Keys()
		}
	}
	return accounts
}

// AccountWith returns the account that holds the thing with this id, such as a
// session or a quote. If none does, it returns an empty account, in which nothing is found.
func (s *storeState) AccountWith(id string) *modelAccount {
	accounts := s.LookUp(id)
	if len(accounts) == 0 {
		return &modelAccount{}
	}
	return accounts[0]
}

// Account returns the account with this id, or nil.
func (s *storeState) Account(id string) *modelAccount {
	account := s.AccountWith(id)
	if id == "" || account.ID != id {
		return nil
	}
	return account
}

// AccountOfCustomer returns the account of the customer with this id, or nil.
func (s *storeState) AccountOfCustomer(id string) *modelAccount {
	account := s.AccountWith(id)
	if id == "" || account.Customer.ID != id {
		return nil
	}
	return account
}

// Scan yields, in order, the positions in a span of the accounts that match. If match is nil, all do.
func (s *storeState) Scan(span storeSpan, match func(storeSummary) bool) iter.Seq[storePosition] {
	return s.accounts.scan(span, match)
}

// At returns the account at a position. It is only for reading: a change to it is not saved.
func (s *storeState) At(position storePosition) *modelAccount {
	return s.accounts.at(position)
}

// Add adds a new account.
func (s *storeState) Add(account *modelAccount) {
	account.Serial = s.AccountCount
	s.AccountCount++
	s.touched[account] = nil
}

// save hands the accounts that the request touched back to the table.
func (s *storeState) save() {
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
