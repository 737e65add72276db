package store

import (
	"iter"
	"slices"

	"gridauth/pkg/emulator/internal/model"
)

// A memoryTable is an accountTable in this process.
type memoryTable struct {
	// rows, and each list in byKey, are in order of position.
	rows   []row
	byKey  map[string][]*model.Account
	ledger *memoryMap
}

// A row is an account, with the parts of it that a scan reads.
type row struct {
	position Position
	summary  Summary
	account  *model.Account
}

// loadIntoMemory returns the state of a snapshot, and the table that has its accounts.
func loadIntoMemory(snapshot *model.Snapshot, origin model.Origin) (*State, *memoryTable) {
	const usualKeys = 6 // of an account with one credential
	table := &memoryTable{
		rows:   make([]row, 0, len(snapshot.Accounts)),
		byKey:  make(map[string][]*model.Account, usualKeys*len(snapshot.Accounts)),
		ledger: takeLedger(snapshot),
	}
	for _, account := range snapshot.Accounts {
		table.save(account, nil)
	}
	state := newState(&snapshot.Platform, table, table.ledger.ledger, func() model.Origin { return origin })
	return state, table
}

func (t *memoryTable) all() []*model.Account {
	accounts := make([]*model.Account, len(t.rows))
	for i := range t.rows {
		accounts[i] = t.rows[i].account
	}
	return accounts
}

// search returns the index that a position has in rows, or would have.
func (t *memoryTable) search(position Position) (index int, found bool) {
	return slices.BinarySearchFunc(t.rows, position, func(r row, p Position) int {
		return r.position.Compare(p)
	})
}

func (t *memoryTable) lookUp(key string) []*model.Account {
	return t.byKey[key]
}

func (t *memoryTable) scan(span Span, match func(Summary) bool) iter.Seq[Position] {
	return func(yield func(Position) bool) {
		first, _ := t.search(span.From)
		for i := first; i < len(t.rows); i++ {
			r := &t.rows[i]
			if r.position.Compare(span.To) > 0 {
				return
			}
			if match != nil && !match(r.summary) {
				continue
			}
			if !yield(r.position) {
				return
			}
		}
	}
}

func (t *memoryTable) at(position Position) *model.Account {
	index, _ := t.search(position)
	return t.rows[index].account
}

func (t *memoryTable) save(account *model.Account, oldKeys []string) {
	saved := row{position: PositionOf(account), summary: SummaryOf(account), account: account}
	index, found := t.search(saved.position)
	if found {
		t.rows[index] = saved
	} else {
		t.rows = slices.Insert(t.rows, index, saved)
	}

	keys := account.Keys()
	for _, key := range keysNotIn(oldKeys, keys) {
		t.removeKey(key, account)
	}
	for _, key := range keysNotIn(keys, oldKeys) {
		t.addKey(key, account)
	}
}

func (t *memoryTable) addKey(key string, account *model.Account) {
	index, _ := slices.BinarySearchFunc(t.byKey[key], account, func(a, b *model.Account) int {
		return PositionOf(a).Compare(PositionOf(b))
	})
	t.byKey[key] = slices.Insert(t.byKey[key], index, account)
}

func (t *memoryTable) removeKey(key string, account *model.Account) {
	t.byKey[key] = slices.DeleteFunc(t.byKey[key], func(other *model.Account) bool { return other == account })
	if len(t.byKey[key]) == 0 {
		delete(t.byKey, key)
	}
}
