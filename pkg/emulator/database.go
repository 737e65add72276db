package emulator

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"iter"
	"os"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"
	"time"

	"go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"gridauth/pkg/statefile"
)

// The buckets of the database, and the two records in the first.
const (
	metaBucket     = "meta"
	accountBucket  = "accounts"  // position → JSON
	summaryBucket  = "summaries" // position → summary
	keyBucket      = "keys"      // hashed key, then position → nothing
	platformRecord = "platform"
	originRecord   = "origin"
)

// A database is a store on disk, for the length of one transaction. A request
// reads and writes only the accounts that it touches.
type database struct {
	path   string
	tx     *bbolt.Tx
	loaded map[position]*account
	dirty  bool
	// err is the first failure. The request goes on with nothing found, and is then thrown away.
	err error
}

// useDatabase opens the database, runs use in a transaction, and closes it at
// once, since other processes may be waiting for it.
func useDatabase(ctx context.Context, path string, writes bool, use func(*state)) error {
	// A file that was cut short faults when it is read through the memory map.
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	d := &database{path: path, loaded: map[position]*account{}}
	db := d.open(ctx, writes)
	if db == nil {
		return d.err
	}
	defer func() { _ = db.Close() }()
	if d.tx, d.err = db.Begin(writes); d.err != nil {
		return d.err
	}
	defer func() { _ = d.tx.Rollback() }()
	var p platform
	if d.read(metaBucket, []byte(platformRecord), &p); d.err == nil {
		d.damaged(p.validate())
	}
	if d.err != nil {
		return d.err
	}
	s := newState(&p, d, func() (o origin) {
		d.read(metaBucket, []byte(originRecord), &o)
		return o
	})
	if use(s); writes {
		s.save()
		d.commit(&p)
	}
	return d.err
}

func (d *database) open(ctx context.Context, writes bool) *bbolt.DB {
	defer d.guard()
	if info, err := os.Stat(d.path); errors.Is(err, fs.ErrNotExist) || err == nil && info.Size() == 0 {
		d.damaged(errors.New("it is missing or empty"))
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	for {
		db, err := tryOpen(d.path, writes)
		_, fromOS := errors.AsType[syscall.Errno](err)
		switch {
		case err == nil || fromOS:
			d.err = err
			return db
		case !errors.Is(err, bolterrors.ErrTimeout):
			d.damaged(err)
			return nil
		}
		select {
		case <-time.After(time.Millisecond):
		case <-ctx.Done():
			d.err = fmt.Errorf("another process is still using %s: %w", d.path, ctx.Err())
			return nil
		}
	}
}

// tryOpen does not wait for the lock, since bbolt's wait is coarse and cannot be cancelled.
func tryOpen(path string, writes bool) (*bbolt.DB, error) {
	var unfinished *os.File
	defer func() {
		if unfinished != nil {
			abandon(unfinished)
		}
	}()
	openFile := func(name string, flag int, mode fs.FileMode) (_ *os.File, err error) {
		unfinished, err = os.OpenFile(name, flag&^os.O_CREATE, mode)
		return unfinished, err
	}
	db, err := bbolt.Open(path, 0o600, &bbolt.Options{ReadOnly: !writes, Timeout: time.Nanosecond, OpenFile: openFile})
	unfinished = nil
	return db, err
}

func (d *database) damaged(err error) {
	if err != nil && d.err == nil {
		d.err = fmt.Errorf("%s is %w: %w", d.path, statefile.ErrDamaged, err)
	}
}

// guard is deferred around bbolt, which panics at most damaged pages. A branch
// page that leads back to itself makes it exhaust memory instead. Finding that
// first would mean reading every page on every request, so it is not done: a
// reset replaces the database without opening it.
func (d *database) guard() {
	if cause := recover(); cause != nil {
		d.damaged(fmt.Errorf("%v", cause))
	}
}

func (d *database) bucket(name string) *bbolt.Bucket { return d.tx.Bucket([]byte(name)) }

func (d *database) read(bucket string, key []byte, into any) {
	defer d.guard()
	d.damaged(json.Unmarshal(d.bucket(bucket).Get(key), into))
}

// put writes a value, and reports whether it differs from the one that was there.
func (d *database) put(bucket string, key, value []byte) bool {
	b := d.bucket(bucket)
	if old := b.Get(key); old != nil && bytes.Equal(old, value) {
		return false
	}
	d.dirty, d.err = true, errors.Join(d.err, b.Put(key, value))
	return true
}

func (d *database) commit(p *platform) {
	defer d.guard()
	if d.put(metaBucket, []byte(platformRecord), encode(p)); d.dirty && d.err == nil {
		d.err = d.tx.Commit()
	}
}

func (d *database) lookUp(key string) (accounts []*account) {
	defer d.guard()
	prefix, cursor := hashed(key), d.bucket(keyBucket).Cursor()
	for k, _ := cursor.Seek(prefix); bytes.HasPrefix(k, prefix); k, _ = cursor.Next() {
		p := decodePosition(k[len(prefix):])
		// The account is kept, since the request may change it.
		d.loaded[p] = d.at(p)
		accounts = append(accounts, d.loaded[p])
	}
	return accounts
}

func (d *database) scan(s span, match func(summary) bool) iter.Seq[position] {
	return func(yield func(position) bool) {
		next := d.walk(s.from, match)
		for p, ok := next(); ok && s.has(p) && yield(p); {
			p, ok = next()
		}
	}
}

// walk returns a function that gives each matching position in turn.
func (d *database) walk(from position, match func(summary) bool) func() (position, bool) {
	var cursor *bbolt.Cursor
	step := func() (key, value []byte) {
		if cursor != nil {
			return cursor.Next()
		}
		cursor = d.bucket(summaryBucket).Cursor()
		return cursor.Seek(from.encode())
	}
	return func() (p position, ok bool) {
		defer d.guard()
		for key, value := step(); key != nil; key, value = step() {
			if match == nil || match(decodeSummary(value)) {
				return decodePosition(key), true
			}
		}
		return p, false
	}
}

func (d *database) at(p position) *account {
	if a := d.loaded[p]; a != nil {
		return a
	}
	a := &account{}
	d.read(accountBucket, p.encode(), a)
	if d.damaged(a.validate()); d.err != nil {
		return &account{}
	}
	return a
}

func (d *database) save(a *account, before []string) {
	defer d.guard()
	at := a.position().encode()
	if d.err != nil || !d.put(accountBucket, at, encode(a)) {
		return
	}
	d.put(summaryBucket, at, a.summary().encode())
	keys := a.keys()
	for _, key := range without(before, keys) {
		d.err = errors.Join(d.err, d.bucket(keyBucket).Delete(append(hashed(key), at...)))
	}
	for _, key := range without(keys, before) {
		d.put(keyBucket, append(hashed(key), at...), []byte{})
	}
}

// writeDatabase makes a new database of s, and then moves it to path.
func writeDatabase(path string, s *snapshot, from origin) error {
	next := path + ".next"
	if err := statefile.Remove(next); err != nil {
		return err
	}
	defer func() { _ = os.Remove(next) }()
	db, err := bbolt.Open(next, 0o600, &bbolt.Options{NoSync: true, NoGrowSync: true})
	if err != nil {
		return err
	}
	err = db.Update(func(tx *bbolt.Tx) error { return fill(tx, s, from) })
	if err = errors.Join(err, db.Sync(), db.Close()); err != nil {
		return err
	}
	return statefile.Rename(next, path)
}

func fill(tx *bbolt.Tx, s *snapshot, from origin) error {
	for _, name := range []string{metaBucket, accountBucket, summaryBucket, keyBucket} {
		b, err := tx.CreateBucket([]byte(name))
		if err != nil {
			return err
		}
		b.FillPercent = 0.9
	}
	d := &database{tx: tx}
	d.put(metaBucket, []byte(platformRecord), encode(s.platform))
	d.put(metaBucket, []byte(originRecord), encode(from))
	var keys [][]byte
	for _, a := range s.Accounts {
		at := a.position().encode()
		d.put(accountBucket, at, encode(a))
		d.put(summaryBucket, at, a.summary().encode())
		for _, key := range a.keys() {
			keys = append(keys, append(hashed(key), at...))
		}
	}
	// Within one transaction, bbolt takes quadratic time over keys that are out of order.
	slices.SortFunc(keys, bytes.Compare)
	for _, key := range keys {
		d.put(keyBucket, key, []byte{})
	}
	return d.err
}

// hashed gives every key one length, however long the text that a client chose.
func hashed(key string) []byte {
	sum := sha256.Sum256([]byte(key))
	return sum[:16:16]
}

// signBit, flipped, makes the bytes of a number sort as the number does.
const signBit = 1 << 63

func (p position) encode() []byte {
	return binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint64(nil, uint64(p.created)^signBit), uint32(p.serial)) //nolint:gosec // The bits are what is wanted.
}

func decodePosition(b []byte) position {
	return position{int64(binary.BigEndian.Uint64(b) ^ signBit), int(binary.BigEndian.Uint32(b[8:]))} //nolint:gosec // As in encode.
}

// A summary is not JSON, since a filter reads that of every account.
func (s summary) encode() []byte {
	return append(binary.AppendVarint(nil, s.updated.Unix()), strings.Join(append([]string{s.kind, s.region}, s.currencies...), "\x00")...)
}

func decodeSummary(b []byte) summary {
	updated, n := binary.Varint(b)
	fields := strings.Split(string(b[n:]), "\x00")
	return summary{time.Unix(updated, 0), fields[0], fields[1], fields[2:]}
}
