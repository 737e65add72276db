package store

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"iter"
	"runtime/debug"
	"sync"

	"go.etcd.io/bbolt"

	"gridauth/pkg/emulator/internal/model"
)

// A databaseTable is an accountTable on disk, for the length of one transaction.
type databaseTable struct {
	path string
	tx   *bbolt.Tx
	// loaded has the accounts that were looked up, which the request may change.
	loaded  map[Position]*model.Account
	changed bool
	// err is the first failure. After it the request finds nothing, and its result is thrown away.
	err error
}

// useDatabase opens the database, runs use in a transaction, and closes it at
// once, since other processes may be waiting for it.
func useDatabase(ctx context.Context, path string, writes bool, use func(*State) error) error {
	// Reading a file that was cut short is a memory fault. This makes it a panic, which can be recovered.
	previous := debug.SetPanicOnFault(true)
	defer debug.SetPanicOnFault(previous)

	db, err := openDatabase(ctx, path, writes)
	if err != nil {
		return err
	}
	defer func() { _ = db.Close() }()
	tx, err := db.Begin(writes)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }()

	table := &databaseTable{path: path, tx: tx, loaded: map[Position]*model.Account{}}
	platform := table.readPlatform()
	if table.err != nil {
		return table.err
	}
	ledger := sync.OnceValue(func() Ledger { return table.openLedger(platform) })
	if writes {
		ledger() // An older database is migrated before any account is in use.
	}
	state := newState(platform, table, ledger, table.readOrigin)
	table.fail(use(state))
	if writes {
		state.save()
		table.commit(platform)
	}
	return table.err
}

// fail records err, unless it is nil or there has been a failure already.
func (t *databaseTable) fail(err error) {
	if t.err == nil {
		t.err = err
	}
}

// failAsDamaged is like fail, for an error that shows the file to be damaged.
func (t *databaseTable) failAsDamaged(err error) {
	if err != nil {
		t.fail(damaged(t.path, err))
	}
}

// recoverDamage is deferred around calls to bbolt, which panics at most damaged pages.
//
// A branch page that leads back to itself makes bbolt run out of memory instead.
// Finding that first would mean reading every page on every request, so it is
// not done. A reset mends it, since that replaces the database without opening it.
func (t *databaseTable) recoverDamage() {
	if cause := recover(); cause != nil {
		t.failAsDamaged(fmt.Errorf("%v", cause))
	}
}

func (t *databaseTable) bucket(name string) *bbolt.Bucket {
	return t.tx.Bucket([]byte(name))
}

func (t *databaseTable) getJSON(bucket string, key []byte, into any) {
	defer t.recoverDamage()
	value := t.bucket(bucket).Get(key)
	t.failAsDamaged(json.Unmarshal(value, into))
}

// put writes a value, and reports whether it differs from the one that was there.
func (t *databaseTable) put(bucket string, key, value []byte) (changed bool) {
	b := t.bucket(bucket)
	if old := b.Get(key); old != nil && bytes.Equal(old, value) {
		return false
	}
	t.changed = true
	t.fail(b.Put(key, value))
	return true
}

func (t *databaseTable) putJSON(bucket string, key []byte, value any) (changed bool) {
	encoded, err := json.Marshal(value)
	if err != nil {
		t.fail(err)
		return false
	}
	return t.put(bucket, key, encoded)
}

func (t *databaseTable) readPlatform() *model.Platform {
	platform := &model.Platform{}
	t.getJSON(metaBucket, []byte(platformRecord), platform)
	t.failAsDamaged(platform.Validate())
	return platform
}

func (t *databaseTable) readOrigin() model.Origin {
	var origin model.Origin
	t.getJSON(metaBucket, []byte(originRecord), &origin)
	return origin
}

// commit saves the platform and ends the transaction. It writes nothing if nothing has changed.
func (t *databaseTable) commit(platform *model.Platform) {
	defer t.recoverDamage()
	t.putJSON(metaBucket, []byte(platformRecord), platform)
	if t.changed && t.err == nil {
		t.fail(t.tx.Commit())
	}
}

func (t *databaseTable) lookUp(key string) (accounts []*model.Account) {
	defer t.recoverDamage()
	prefix := indexPrefix(key)
	cursor := t.bucket(indexBucket).Cursor()
	for found, _ := cursor.Seek(prefix); bytes.HasPrefix(found, prefix); found, _ = cursor.Next() {
		position := decodePosition(found[len(prefix):])
		account := t.at(position)
		t.loaded[position] = account
		accounts = append(accounts, account)
	}
	return accounts
}

func (t *databaseTable) scan(span Span, match func(Summary) bool) iter.Seq[Position] {
	return func(yield func(Position) bool) {
		next := t.matchesFrom(span.From, match)
		for {
			position, ok := next()
			if !ok || !span.Contains(position) {
				return
			}
			if !yield(position) {
				return
			}
		}
	}
}

// matchesFrom returns a function that gives each matching position in turn. It is
// apart from scan so that a panic in the caller's loop is not taken for damage.
func (t *databaseTable) matchesFrom(from Position, match func(Summary) bool) func() (Position, bool) {
	step := t.entriesFrom(summaryBucket, encodePosition(from))
	return func() (Position, bool) {
		defer t.recoverDamage()
		for key, value := step(); key != nil; key, value = step() {
			if match == nil || match(decodeSummary(value)) {
				return decodePosition(key), true
			}
		}
		return Position{}, false
	}
}

// entriesFrom returns a function that gives each entry of a bucket in turn. Its caller recovers from damage.
func (t *databaseTable) entriesFrom(bucket string, first []byte) func() (key, value []byte) {
	var cursor *bbolt.Cursor
	return func() (key, value []byte) {
		if cursor != nil {
			return cursor.Next()
		}
		cursor = t.bucket(bucket).Cursor()
		return cursor.Seek(first)
	}
}

func (t *databaseTable) at(position Position) *model.Account {
	if account := t.loaded[position]; account != nil {
		return account
	}
	account := &model.Account{}
	t.getJSON(accountBucket, encodePosition(position), account)
	t.failAsDamaged(account.Validate())
	if t.err != nil {
		return &model.Account{}
	}
	return account
}

func (t *databaseTable) save(account *model.Account, oldKeys []string) {
	defer t.recoverDamage()
	if t.err != nil {
		return
	}
	changed := t.putAccount(account)
	if !changed {
		return
	}
	position := PositionOf(account)
	keys := account.Keys()
	for _, key := range keysNotIn(oldKeys, keys) {
		t.fail(t.bucket(indexBucket).Delete(indexEntry(key, position)))
	}
	for _, key := range keysNotIn(keys, oldKeys) {
		t.put(indexBucket, indexEntry(key, position), []byte{})
	}
}

// putAccount writes an account and its summary, but not its entries in the index.
func (t *databaseTable) putAccount(account *model.Account) (changed bool) {
	key := encodePosition(PositionOf(account))
	changed = t.putJSON(accountBucket, key, account)
	if changed {
		t.put(summaryBucket, key, encodeSummary(SummaryOf(account)))
	}
	return changed
}
