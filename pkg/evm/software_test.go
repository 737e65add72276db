package evm

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"gridauth/pkg/grid"
	"gridauth/pkg/keystore"
	"gridauth/pkg/statefile"
)

func newSoftware(t *testing.T) (s *Software, keyDir string) {
	t.Parallel()
	keyDir = t.TempDir()
	keys := keystore.New(keystore.Config{Default: keystore.File, Dir: keyDir})
	return &Software{Dir: filepath.Join(t.TempDir(), "wallets"), Keys: keys}, keyDir
}

func TestSoftwareKeys(t *testing.T) {
	s, keyDir := newSoftware(t)
	ctx := t.Context()
	signAs := func(a Address) error {
		_, _, err := Sign(ctx, s, Request{Address: a}, "hello")
		return err
	}
	a, b := must(s.Address(ctx, Request{})), must(s.Address(ctx, Request{AccountID: account, Nickname: "CI"}))
	if a == b || !s.Holds(a) || errors.Join(signAs(a), signAs(b)) != nil {
		t.Fatalf("made %s and %s, which sign with %v", a, b, errors.Join(signAs(a), signAs(b)))
	}
	_, err := s.Address(ctx, Request{Address: a})
	wantError(t, "a chosen address", err, "cannot be chosen")

	check(os.Remove(filepath.Join(s.Dir, entryName(a)+".json")))
	if err := signAs(a); err != nil || !s.Holds(a) {
		t.Errorf("a lost marker was not restored: %v", err)
	}
	check(s.Forget(ctx, a))
	if s.Holds(a) || !errors.Is(signAs(a), ErrNotHeld) || !errors.Is(signAs(Address{}), ErrNotHeld) || signAs(b) != nil {
		t.Error("Forget did not destroy just one key")
	}

	// The first entry is version 1 as it is stored, and must open for good.
	v := vectors()[2]
	for entry, want := range map[string]error{
		`{"version":1,"privateKey":"` + v.PrivateKey[2:] + `"}`:            nil,
		`{"version":1,"privateKey":"` + vectors()[0].PrivateKey[2:] + `"}`: statefile.ErrDamaged,
		`{"version":1}`:                 statefile.ErrDamaged,
		`{"version":`:                   statefile.ErrDamaged,
		`{"version":2,"privateKey":[]}`: statefile.ErrNewer,
	} {
		check(s.Keys.Put(ctx, keystore.Ref{Kind: keystore.File, Name: "evm-1548de924192dad4cb4d8bcf197618fa375e785c"}, entry))
		if err := signAs(v.address()); !errors.Is(err, want) {
			t.Errorf("%s: got %v, want %v", entry, err, want)
		}
	}

	check(s.Bind(ctx, account, "AuthMethod:1", b))
	check(s.ForgetAll(ctx))
	left := must(filepath.Glob(filepath.Join(keyDir, "evm-*")))
	if len(left) > 0 || !must(s.Lookup(ctx, account, grid.Credential{ID: "AuthMethod:1"})).IsZero() {
		t.Errorf("ForgetAll left a binding, or %v", left)
	}
}

func TestBindings(t *testing.T) {
	s, _ := newSoftware(t)
	ctx := t.Context()
	finds := func(id, nickname string, want Address) {
		t.Helper()
		// With no keystore, a look at one would panic.
		got := must((&Software{Dir: s.Dir}).Lookup(ctx, account, grid.Credential{ID: id, Nickname: nickname}))
		if got != want {
			t.Errorf("%s %q: got %s, want %s", id, nickname, got, want)
		}
	}
	finds("1", "Ledger", Address{})

	// The replies to two adds are lost, and a third fails.
	plain := must(s.Address(ctx, Request{AccountID: account}))
	named := must(s.Address(ctx, Request{AccountID: account, Nickname: "CI"}))
	check(s.Forget(ctx, must(s.Address(ctx, Request{AccountID: account, Nickname: "CI"}))))
	finds("1", plain.String(), plain)
	finds("2", "CI", named)

	// Once bound, a nickname counts for nothing.
	outside := vectors()[0].address()
	check(errors.Join(s.Bind(ctx, account, "2", named), s.Bind(ctx, account, "3", outside)))
	finds("2", plain.String(), named)
	finds("3", "Ledger", outside)
	finds("4", "CI", Address{})
	other := must(s.Lookup(ctx, "InternalAccount:other", grid.Credential{ID: "3"}))
	if !other.IsZero() || s.Holds(outside) {
		t.Error("a binding reaches too far")
	}

	for _, id := range []string{"", "1", "2", "3"} {
		check(s.Unbind(ctx, account, id))
	}
	if _, err := os.Stat(s.file(account).Path); err == nil || s.Holds(named) || !s.Holds(plain) {
		t.Error("Unbind must remove the bindings, and only keys that were bound")
	}

	store := func(content string) { check(os.WriteFile(s.file(account).Path, []byte(content), 0o600)) }
	store(`{"version":1,"data":{"wallets":[{"address":"` + outside.String() + `","credentialId":"5"}]}}`)
	finds("5", "", outside)
	store(`{"version":1,"data":{"wallets":[{"address":"0x12","credentialId":"5"}]}}`)
	finds("5", plain.String(), plain)
	store(`{"version":2,"data":[]}`)
	if err := s.Bind(ctx, account, "5", outside); !errors.Is(err, statefile.ErrNewer) {
		t.Errorf("over a newer file: %v", err)
	}
}

// TestUnbindSparesAKeyInUse has one wallet own an account and administer another.
func TestUnbindSparesAKeyInUse(t *testing.T) {
	s, _ := newSoftware(t)
	ctx, a := t.Context(), must(s.Address(t.Context(), Request{}))
	check(errors.Join(s.Bind(ctx, account, "owner", a), s.Bind(ctx, "InternalAccount:other", "admin", a)))
	check(s.Unbind(ctx, "InternalAccount:other", "admin"))
	if !s.Holds(a) {
		t.Fatal("the key of a credential that remains was destroyed")
	}
	check(s.Unbind(ctx, account, "owner"))
	if s.Holds(a) {
		t.Error("the key outlasted its last credential")
	}
}
