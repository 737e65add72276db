package main

import (
	"os"
	"testing"

	"gridauth/pkg/emulator"
)

func TestWithAKeyringListsNeedNoTouch(t *testing.T) {
	t.Parallel()
	w := withKeyring(t, bare(t)).withPlugins().with("TOKEN_ASKS=pin", "GRIDAUTH_ACCOUNT="+emulator.AccountID)
	term := w.terminal("profile add work --sandbox --client-id emulator").expect("> In the OS keyring")
	term.choose(1, "In files locked with an age identity").addWithIdentity(w.identityFile(tokenIdentity()))
	term.expect("goes in the OS keyring", "Saved profile work").ends(0)
	w.wantTokenRuns("profile add", "lock", "unlock")

	w.want(w.run("credentials list"), 0, "dev@example.com")
	w.wantTokenRuns("a list")

	// A new secret goes where the old one was.
	w.with("TOKEN_ASKS=").addProfile("work")
	w.with("TOKEN_ASKS=").ok(login)
	w.wantNoPlainKey()
	if len(w.keyring()) != 1 || len(w.keys("session")) != 1 {
		t.Errorf("want the secret in the keyring and the key in a file; got %q and %q", w.keyring(), w.keys("*"))
	}
}

func TestNoNewKeyEscapesTheLock(t *testing.T) {
	t.Parallel()
	eachProtocol(t, emulator.December2026, func(t *testing.T, w *world) {
		w = withKeyring(t, w)
		w.ok(login)
		w.ok(addPasskey)

		w = w.withIdentity(nativeIdentity())
		w.want(w.run("doctor"), 0, "warning: it does not lock", "keyring: 1 session key and 1 software credential")
		for _, command := range []string{"session refresh", "login passkey", "oauth nonce", addPasskey, useSession} {
			w.ok(command)
		}
		w.wantNoPlainKey()
		w.want(w.run("doctor"), 0, "keyring: 1 software credential")
		if len(w.keyring()) != 1 || len(w.keys("session")) != 2 {
			t.Errorf("want only the old passkey in the keyring; got %d entries, and %q", len(w.keyring()), w.keys("*"))
		}
	})
}

func TestADamagedLockedKeyDoesNotBlockALockdown(t *testing.T) {
	t.Parallel()
	w := withTwoKeys(t).withIdentity(nativeIdentity())
	w.ok(useSession)
	check(os.Truncate(w.keys("session")[0], 100))
	w.want(w.run("lockdown passkey --yes --otp 000000"), 0, "is damaged", "set aside")
	if left := w.credentials(); len(left) != 1 {
		t.Errorf("Grid has %v", left)
	}
}
