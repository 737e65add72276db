package emulator

import (
	"iter"
	"slices"
)

// A memoryTable is an accountTable in this process.
type memoryTable struct {
	// rows, and each list in byKey, are in order of position.
	rows  []row
	byKey map[string][]*modelAccount
}

// A row is an account, with the parts of it that a scan reads.
type row struct {
	position storePosition
	summary  storeSummary
	account  *modelAccount
}

// loadIntoMemory returns the state of a snapshot, and the table that has its accounts.
func loadIntoMemory(snapshot *modelSnapshot, origin modelOrigin) (*storeState, *memoryTable) {
	const usualKeys = 6 // of an account with one credential
	table := &memoryTable{
		rows:  make([]row, 0, len(snapshot.Accounts)),
		byKey: make(map[string][]*modelAccount, usualKeys*len(snapshot.Accounts)),
	}
	for _, account := range snapshot.Accounts {
		table.save(account, nil)
	}
	state := newState(&snapshot.modelPlatform, table, func() modelOrigin { return origin })
	return state, table
}

func (t *memoryTable) all() []*modelAccount {
	accounts := make([]*modelAccount, len(t.rows))
	for i := range t.rows {
		accounts[i] = t.rows[i].account
	}
	return accounts
}

// search returns the index that a position has in rows, or would have.
func (t *memoryTable) search(position storePosition) (index int, found bool) {
	return slices.BinarySearchFunc(t.rows, position, func(r row, p storePosition) int {
		return r.position.Compare(p)
	})
}

func (t *memoryTable) lookUp(key string) []*modelAccount {
	return t.byKey[key]
}

func (t *memoryTable) scan(span storeSpan, match func(storeSummary) bool) iter.Seq[storePosition] {
	return func(yield func(storePosition) bool) {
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

func (t *memoryTable) at(position storePosition) *modelAccount {
	index, _ := t.search(position)
	return t.rows[index].account
}

func (t *memoryTable) save(account *modelAccount, oldKeys []string) {
	saved := row{position: storePositionOf(account), summary: storeSummaryOf(account), account: account}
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

func (t *memoryTable) addKey(key string, account *modelAccount) {
	index, _ := slices.BinarySearchFunc(t.byKey[key], account, func(a, b *modelAccount) int {
		return storePositionOf(a).Compare(storePositionOf(b))
	})
	t.byKey[key] = slices.Insert(t.byKey[key], index, account)
}

func (t *memoryTable) removeKey(key string, account *modelAccount) {
	t.byKey[key] = slices.DeleteFunc(t.byKey[key], func(other *modelAccount) bool { return other == account })
	if len(t.byKey[key]) == 0 {
		delete(t.byKey, key)
	}
}
