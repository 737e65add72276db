package keystore

import (
	"context"
	"errors"
	"os"
)

// sharedBackend is a file store whose older entries are in the folder of
// another store. See [Config.SharedDir].
type sharedBackend struct {
	own   *fileBackend
	other *fileBackend
}

func (s sharedBackend) probe(ctx context.Context) error {
	return s.own.probe(ctx)
}

func (s sharedBackend) get(ctx context.Context, name string) ([]byte, error) {
	entry, err := s.own.get(ctx, name)
	if errors.Is(err, ErrNotFound) && s.isInOther(name) {
		return s.other.get(ctx, name)
	}
	return entry, err
}

func (s sharedBackend) put(ctx context.Context, name string, entry []byte) error {
	if err := s.own.put(ctx, name, entry); err != nil {
		return err
	}
	return s.removeFromOther(ctx, name)
}

func (s sharedBackend) remove(ctx context.Context, name string) error {
	// The older copy goes first, so that a crash cannot bring it back into use.
	if err := s.removeFromOther(ctx, name); err != nil {
		return err
	}
	return s.own.remove(ctx, name)
}

func (s sharedBackend) removeFromOther(ctx context.Context, name string) error {
	if !s.isInOther(name) {
		return nil
	}
	return s.other.remove(ctx, name)
}

func (s sharedBackend) isInOther(name string) bool {
	_, err := os.Lstat(s.other.path(name))
	return err == nil
}
