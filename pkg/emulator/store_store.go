// Package store keeps an emulator's state, in memory or on disk.
//
// A request runs inside [Store.View] or [Store.Update], which give it a [State]
// that nothing else changes meanwhile. It looks accounts up by key, or scans
// them in order, and changes what it finds in place. Update then saves them.
//
// On disk there are two files. The state file has only the format's version, and
// a bbolt database beside it has the rest, so that a request reads and writes
// only the accounts that it touches. Several processes may share the files.

package emulator

import (
	"context"
	"errors"
	"sync"
)

var errReadOnly = errors.New("the emulator is read-only")

// Options configure a [Store].
type storeOptions struct {
	// Origin is how the state starts, unless it is already on disk.
	Origin modelOrigin
	// Path is that of the state file. Without one, the state is in memory.
	Path string
	// Notify, if set, lets damaged files be set aside, and is told of it.
	Notify func(message string)
	// ReadOnly refuses every change, and leaves damaged files where they are.
	ReadOnly bool
}

// A Store holds the state of one emulator. It is safe for concurrent use.
type storeStore struct {
	options storeOptions

	mu sync.Mutex
	// Exactly one of these is set.
	inMemory *storeState
	onDisk   *diskState
}

// Open returns a Store. It writes nothing.
func storeOpen(options storeOptions) (*storeStore, error) {
	if options.Path == "" {
		snapshot, err := seedStart(options.Origin)
		if err != nil {
			return nil, err
		}
		state, _ := loadIntoMemory(snapshot, options.Origin)
		return &storeStore{options: options, inMemory: state}, nil
	}

	if err := seedCheck(options.Origin); err != nil {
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
	return &storeStore{options: options, onDisk: disk}, nil
}

// Options returns what the Store was opened with.
func (s *storeStore) Options() storeOptions {
	return s.options
}

// View runs use on the state, which use must not change. If the files prove to
// be damaged and are set aside, use runs again on a fresh state.
func (s *storeStore) View(ctx context.Context, use func(*storeState)) error {
	return s.run(ctx, false, use)
}

// Update is like View, but saves what use changes.
func (s *storeStore) Update(ctx context.Context, use func(*storeState)) error {
	if s.options.ReadOnly {
		return errReadOnly
	}
	return s.run(ctx, true, use)
}

func (s *storeStore) run(ctx context.Context, writes bool, use func(*storeState)) error {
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
func (s *storeStore) Reset(ctx context.Context, origin modelOrigin) error {
	if s.options.ReadOnly {
		return errReadOnly
	}
	snapshot, err := seedStart(origin)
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
