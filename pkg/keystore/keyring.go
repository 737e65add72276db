package keystore

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/zalando/go-keyring"
)

const (
	service      = "gridauth"
	explainAfter = 2 * time.Second
)

var errMayBeLocked = errors.New("it may be locked")

type keyringBackend struct {
	os     osKeyring
	wait   time.Duration
	notify func(string)

	answered bool
	// failure makes later calls fail at once, so that a command waits for a
	// dead keyring one time, not one time for each entry.
	failure error
}

func (k *keyringBackend) probe(ctx context.Context) error {
	if k.answered {
		return k.failure
	}
	// Looking for an entry unlocks the keyring, and writes nothing.
	if _, err := k.get(ctx, "probe"); !errors.Is(err, ErrNotFound) {
		return err
	}
	return nil
}

func (k *keyringBackend) get(ctx context.Context, name string) ([]byte, error) {
	secret, err := k.use(ctx, func() (string, error) { return k.os.get(name) })
	return []byte(secret), err
}

func (k *keyringBackend) put(ctx context.Context, name string, entry []byte) error {
	_, err := k.use(ctx, func() (string, error) { return "", k.os.set(name, string(entry)) })
	return err
}

func (k *keyringBackend) remove(ctx context.Context, name string) error {
	_, err := k.use(ctx, func() (string, error) { return "", k.os.delete(name) })
	return err
}

func (k *keyringBackend) use(ctx context.Context, op func() (string, error)) (string, error) {
	return k.call(ctx, func() (string, error) {
		if err := k.os.ready(); err != nil {
			return "", err
		}
		return op()
	})
}

// call runs op in a goroutine that it may abandon: go-keyring takes no context,
// and blocks for as long as a locked keyring's prompt goes unanswered.
func (k *keyringBackend) call(ctx context.Context, op func() (string, error)) (string, error) {
	if k.failure != nil {
		return "", k.failure
	}
	type result struct {
		secret string
		err    error
	}
	done := make(chan result, 1)
	go func() {
		secret, err := op()
		done <- result{secret, err}
	}()
	explain, giveUp := time.After(explainAfter), time.After(k.wait)
	for {
		select {
		case r := <-done:
			if errors.Is(r.err, keyring.ErrNotFound) {
				r.err = ErrNotFound
			} else if r.err != nil {
				return "", r.err
			}
			k.answered = true
			return r.secret, r.err
		case <-explain:
			k.notify("waiting for the OS keyring; if it is locked, unlock it now")
		case <-giveUp:
			k.failure = fmt.Errorf("no answer in %v; %w", k.wait, errMayBeLocked)
			return "", k.failure
		case <-ctx.Done():
			return "", ctx.Err()
		}
	}
}
