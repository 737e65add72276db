package main

import (
	"fmt"
	"testing"

	"filippo.io/age"
)

// TestCrashesWhileLocking has each mishap strike at each write of the command that
// locks a keystore with an identity, whether that was plain or under a passphrase.
func TestCrashesWhileLocking(t *testing.T) {
	t.Parallel()
	b := newBatch(t, 4, 7)
	defer b.wait()
	for _, from := range []string{"plain", "passphrase"} {
		w, _ := readyToLock(t, from)
		exit, writes := w.trace("doctor", killed, -1)
		if exit != 0 || writes == 0 {
			t.Fatalf("doctor exited with %d after %d writes", exit, writes)
		}
		for at := range writes {
			for _, m := range []mishap{killed, diskFull} {
				b.run(fmt.Sprintf("%s/write %d/%s", from, at+1, m), func(t *testing.T) {
					w, oldKey := readyToLock(t, from)
					exit, _ := w.trace("doctor", m, at)
					if m == killed && exit != -1 {
						t.Fatalf("it was not killed, but exited with %d", exit)
					}
					w.ok(useSession)
					w.wantNoPlainKey()
					if oldKey != nil {
						w.wantNothingOpensWith(oldKey)
					}
					w.with("GRIDAUTH_KEYSTORE_PASSPHRASE=").usesBothKeys()
				})
			}
		}
	}
}

// readyToLock returns a machine whose next command locks its keystore with an
// identity, and the key that the store has now, if any.
func readyToLock(t *testing.T, from string) (*world, *age.X25519Identity) {
	t.Helper()
	w := withTwoKeys(t).withIdentity(nativeIdentity())
	if from == "plain" {
		return w, nil
	}
	return w.with("GRIDAUTH_KEYSTORE_PASSPHRASE=" + oldPassphrase), w.lockWithPassphrase()
}
