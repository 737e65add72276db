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

// keyringBackend keeps entries in the operating system's keyring.
type keyringBackend struct {
	os     osKeyring
	wait   time.Duration
	notify func(string)

	// answered is set once the keyring has replied, and so is known to be unlocked.
	answered bool
	// failure makes later calls fail at once, so that a command waits only one
	// time for a keyring that does not answer.
	failure error
}

func (k *keyringBackend) probe(ctx context.Context) error {
	if k.answered {
		return k.failure
	}
	// Looking for an entry unlocks the keyring, and writes nothing.
	_, err := k.get(ctx, "probe")
	if errors.Is(err, ErrNotFound) {
		return nil
	}
	return err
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

// use runs op on the keyring, if that can be reached.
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
		done <- result{secret: secret, err: err}
	}()

	explain := time.After(explainAfter)
	giveUp := time.After(k.wait)
	for {
		select {
		case r := <-done:
			if errors.Is(r.err, keyring.ErrNotFound) {
				k.answered = true
				return "", ErrNotFound
			}
			if r.err != nil {
				return "", r.err
			}
			k.answered = true
			return r.secret, nil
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
