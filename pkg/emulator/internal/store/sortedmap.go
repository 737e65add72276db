package store

import "github.com/tidwall/btree"

// A sortedMap holds the entries of a [Ledger], in memory or in a database.
type sortedMap interface {
	// get returns nil if there is no such key.
	get(key []byte) []byte
	put(key, value []byte)
	remove(key []byte)
	// keysFrom returns a function that gives each key in turn, and then nil.
	keysFrom(first []byte) func() []byte
}

// A memoryMap is a sortedMap in this process.
type memoryMap struct {
	tree btree.Map[string, []byte]
}

func (m *memoryMap) ledger() Ledger {
	return Ledger{entries: m, damaged: func(error) {}} // Nothing in memory is damaged.
}

func (m *memoryMap) get(key []byte) []byte {
	value, _ := m.tree.Get(string(key))
	return value
}

func (m *memoryMap) put(key, value []byte) {
	m.tree.Set(string(key), value)
}

func (m *memoryMap) remove(key []byte) {
	m.tree.Delete(string(key))
}

func (m *memoryMap) keysFrom(first []byte) func() []byte {
	cursor := m.tree.Iter()
	found := cursor.Seek(string(first))
	return func() []byte {
		if !found {
			return nil
		}
		key := cursor.Key()
		found = cursor.Next()
		return []byte(key)
	}
}

// copyTo puts every entry in another map, in order, which is how bbolt takes them fastest.
func (m *memoryMap) copyTo(other sortedMap) {
	m.tree.Scan(func(key string, value []byte) bool {
		other.put([]byte(key), value)
		return true
	})
}

// A bucketMap is a sortedMap in a database.
type bucketMap struct {
	table *databaseTable
}

func (m bucketMap) get(key []byte) []byte {
	defer m.table.recoverDamage()
	return m.table.bucket(ledgerBucket).Get(key)
}

func (m bucketMap) put(key, value []byte) {
	defer m.table.recoverDamage()
	m.table.put(ledgerBucket, key, value)
}

func (m bucketMap) remove(key []byte) {
	defer m.table.recoverDamage()
	m.table.changed = true
	m.table.fail(m.table.bucket(ledgerBucket).Delete(key))
}

func (m bucketMap) keysFrom(first []byte) func() []byte {
	step := m.table.entriesFrom(ledgerBucket, first)
	return func() []byte {
		defer m.table.recoverDamage()
		if m.table.err != nil {
			return nil
		}
		key, _ := step()
		return key
	}
}
