// Package store keeps an emulator's state, in memory or on disk.
//
// A request runs inside [Store.View] or [Store.Update], which give it a [State]
// that nothing else changes meanwhile. It looks accounts up by key, or scans
// them in order, and changes what it finds in place. Update then saves them.
//
// On disk there are two files. The state file has only the format's version, and
// a bbolt database beside it has the rest, so that a request reads and writes
// only the accounts that it touches. Several processes may share the files.
package store

import (
	"context"
	"errors"
	"sync"

	"gridauth/pkg/emulator/internal/model"
	"gridauth/pkg/emulator/internal/seed"
)

var errReadOnly = errors.New("the emulator is read-only")

// Options configure a [Store].
type Options struct {
	// Origin is how the state starts, unless it is already on disk.
	Origin model.Origin
	// Path is that of the state file. Without one, the state is in memory.
	Path string
	// Notify, if set, lets damaged files be set aside, and is told of it.
	Notify func(message string)
	// ReadOnly refuses every change, and leaves damaged files where they are.
	ReadOnly bool
}

// A Store holds the state of one emulator. It is safe for concurrent use.
type Store struct {
	options Options

	mu sync.Mutex
	// Exactly one of these is set.
	inMemory *State
	onDisk   *diskState
}

// Open returns a Store. It writes nothing.
func Open(options Options) (*Store, error) {
	if options.Path == "" {
		snapshot, err := seed.Start(options.Origin)
		if err != nil {
			return nil, err
		}
		state, _ := loadIntoMemory(snapshot, options.Origin)
		return &Store{options: options, inMemory: state}, nil
	}

	if err := seed.Check(options.Origin); err != nil {
		return nil, err
	}
	disk := &diskState{path: options.Path, origin: options.Origin}
	if !options.ReadOnly {
		disk.notify = options.Notify
	}
	_, err := disk.stateFile().Peek()
	if err != nil && !disk.canSetAside(err) {
		return nil, err
	}
	return &Store{options: options, onDisk: disk}, nil
}

// Options returns what the Store was opened with.
func (s *Store) Options() Options {
	return s.options
}

// View runs use on the state, which use must not change. If the files prove to
// be damaged and are set aside, use runs again on a fresh state.
func (s *Store) View(ctx context.Context, use func(*State)) error {
	return s.run(ctx, false, use)
}

// Update is like View, but saves what use changes.
func (s *Store) Update(ctx context.Context, use func(*State)) error {
	if s.options.ReadOnly {
		return errReadOnly
	}
	return s.run(ctx, true, use)
}

func (s *Store) run(ctx context.Context, writes bool, use func(*State)) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.onDisk != nil {
		return s.onDisk.run(ctx, writes, use)
	}
	use(s.inMemory)
	s.inMemory.save()
	return nil
}

// Reset replaces the whole state with a fresh one.
func (s *Store) Reset(ctx context.Context, origin model.Origin) error {
	if s.options.ReadOnly {
		return errReadOnly
	}
	snapshot, err := seed.Start(origin)
	if err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.onDisk != nil {
		return s.onDisk.reset(ctx, snapshot, origin)
	}
	s.inMemory, _ = loadIntoMemory(snapshot, origin)
	return nil
}
