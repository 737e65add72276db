package main

import (
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gridauth/pkg/emulator"
)

// keepsRealKeys runs trial, and checks that it changes nothing in the real keystore.
func (w *world) keepsRealKeys(trial func()) {
	w.Helper()
	before := files(w.path("keys"))
	trial()
	if after := files(w.path("keys")); !maps.Equal(before, after) {
		w.Fatalf("the real keystore was:\n%q\nand is now:\n%q", before, after)
	}
}

func TestATrialLeavesRealKeysAlone(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{Protocol: emulator.December2026})
	w.ok(login)
	w.ok(addPasskey)
	w.ok("profile add demo --local")

	w.keepsRealKeys(func() {
		trying := w.with("GRIDAUTH_KEYSTORE_PASSPHRASE=only a trial")
		trying.ok("--local " + login)
		trying.withoutVariables().ok("--profile demo doctor")

		// The trial's own keys are locked, until it is started afresh.
		w.want(w.run("--local session refresh"), 6, "GRIDAUTH_KEYSTORE_PASSPHRASE")
		w.ok("--local emulator reset")
		w.ok("--local " + login)
	})
	w.ok(useSession)
}

func TestATrialWorksBesideLockedKeys(t *testing.T) {
	t.Parallel()
	w := unconfigured(t).with("GRIDAUTH_LOCAL=1")
	check(os.CopyFS(w.path("keys"), os.DirFS("testdata/formats/v1-encrypted/keys")))
	w.keepsRealKeys(func() {
		w.ok(login)
		w.ok("doctor")
		w.ok("emulator reset")
	})
}

// A release kept the keys of --local and the real ones in one folder.
func TestATrialInAFolderThatItShared(t *testing.T) {
	t.Parallel()
	w := unconfigured(t).restore("v1").with("GRIDAUTH_LOCAL=1")
	w.goBack()
	secret := w.keys("profile")[0]
	want := map[string]string{filepath.Base(secret): string(must(os.ReadFile(secret)))}

	w.with("GRIDAUTH_KEYSTORE_PASSPHRASE=only a trial").ok("login CI")
	w.ok("emulator reset")
	if got := files(w.path("keys")); !maps.Equal(got, want) {
		t.Errorf("want only the profile's secret, as it was; got %q", got)
	}

	// Removing a real profile is no trial, even where --local is set.
	w.ok("profile remove work")
	if left := w.keys("profile"); len(left) > 0 {
		t.Errorf("left %v", left)
	}
}

// A wallet's key is named after its address, which a trial can come to ask for.
func TestATrialDoesNotTakeOverARealWallet(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{Protocol: emulator.December2026})
	w.ok(login)
	w.ok("credentials add evm-wallet --software")
	address := "0x" + strings.TrimPrefix(filepath.Base(w.keys("evm")[0]), "evm-")

	w.keepsRealKeys(func() {
		w.ok("--local emulator reset --protocol latest")
		w.ok("--local " + login)
		w.ok("--local credentials add evm-wallet --software --nickname Trial")
		check(os.RemoveAll(w.path("emulator", "wallets", "accounts")))
		w.ok("--local credentials rename Trial " + address)
		w.want(w.run("--local login evm-wallet --software"), 3, "no software key")
		w.ok("--local emulator reset")
	})
}
