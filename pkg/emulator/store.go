package emulator

import (
	"cmp"
	"iter"
	"slices"
	"time"
)

// A store holds the accounts. Within a request, it gives the same pointer for
// the same account.
type store interface {
	// lookUp returns the accounts that have this among their keys, in order.
	lookUp(key string) []*account
	// scan yields the positions in a span, in order, of the accounts that match. A nil match is all.
	scan(s span, match func(summary) bool) iter.Seq[position]
	// at returns the account at a position that scan gave, for reading only.
	at(p position) *account
	// save stores a new or changed account. before has its old keys, which may need removing.
	save(a *account, before []string)
}

// A position is an account's place in every list: oldest customer first. It never changes.
type position struct {
	created int64 // in Unix seconds
	serial  int
}

func (a *account) position() position { return position{a.Customer.CreatedAt.Unix(), a.Serial} }

func (p position) compare(q position) int {
	return cmp.Or(cmp.Compare(p.created, q.created), cmp.Compare(p.serial, q.serial))
}

// A span is the positions from one to another, inclusive.
type span struct{ from, to position }

func (s span) has(p position) bool { return s.from.compare(p) <= 0 && p.compare(s.to) <= 0 }

// A summary is what a scan can filter by without reading the whole account.
type summary struct {
	updated      time.Time
	kind, region string
	currencies   []string
}

func (a *account) summary() summary {
	return summary{a.Customer.UpdatedAt, a.Customer.Type, a.Customer.Region, a.Customer.Currencies}
}

// A memory is a store in this process.
type memory struct {
	rows  []row // by position
	byKey map[string][]*account
}

// A row has what a scan reads, so that it need not follow a pointer to each account.
type row struct {
	position
	summary summary
	account *account
}

func newMemory(accounts []*account) *memory {
	m := &memory{rows: make([]row, 0, len(accounts)), byKey: make(map[string][]*account, 6*len(accounts))}
	for _, a := range accounts {
		m.save(a, nil)
	}
	return m
}

func (m *memory) all() []*account {
	accounts := make([]*account, len(m.rows))
	for i := range m.rows {
		accounts[i] = m.rows[i].account
	}
	return accounts
}

func (m *memory) search(p position) (int, bool) {
	return slices.BinarySearchFunc(m.rows, p, row.compare)
}

func (m *memory) lookUp(key string) []*account { return m.byKey[key] }

func (m *memory) scan(s span, match func(summary) bool) iter.Seq[position] {
	return func(yield func(position) bool) {
		for i, _ := m.search(s.from); i < len(m.rows) && m.rows[i].compare(s.to) <= 0; i++ {
			if r := &m.rows[i]; (match == nil || match(r.summary)) && !yield(r.position) {
				return
			}
		}
	}
}

func (m *memory) at(p position) *account {
	i, _ := m.search(p)
	return m.rows[i].account
}

func (m *memory) save(a *account, before []string) {
	at := a.position()
	i, found := m.search(at)
	if !found {
		m.rows = slices.Insert(m.rows, i, row{})
	}
	m.rows[i] = row{at, a.summary(), a}
	keys := a.keys()
	for _, key := range without(before, keys) {
		if m.byKey[key] = slices.DeleteFunc(m.byKey[key], func(other *account) bool { return other == a }); len(m.byKey[key]) == 0 {
			delete(m.byKey, key)
		}
	}
	for _, key := range without(keys, before) {
		sharers := m.byKey[key]
		i, _ := slices.BinarySearchFunc(sharers, at, func(a *account, p position) int { return a.position().compare(p) })
		m.byKey[key] = slices.Insert(sharers, i, a)
	}
}

// without returns the keys that are not among others, which are sorted.
func without(keys, others []string) []string {
	return slices.DeleteFunc(slices.Clone(keys), func(key string) bool {
		_, found := slices.BinarySearch(others, key)
		return found
	})
}
