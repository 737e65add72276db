package evm

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"gridauth/pkg/grid"
	"gridauth/pkg/statefile"
)

const bindingsVersion = 1

// A binding says which wallet is behind a credential. Until Grid has given a new
// software wallet a credential id, its binding has the nickname that was asked for.
type binding struct {
	Address      string `json:"address"`
	CredentialID string `json:"credentialId,omitempty"`
	Nickname     string `json:"nickname,omitempty"`
}

// address returns the wallet's address, or zero if the binding is damaged.
func (b binding) address() Address {
	a, _ := ParseAddress(b.Address)
	return a
}

// bindings is the file of one account, oldest first.
type bindings struct {
	Wallets []binding `json:"wallets"`
}

func (f *bindings) Validate() error {
	if f.has(Address{}) {
		return errors.New("it has a bad address")
	}
	return nil
}

// has reports whether a binding has this address.
func (f *bindings) has(a Address) bool {
	return slices.ContainsFunc(f.Wallets, func(b binding) bool { return b.address() == a })
}

// of returns the address that is bound to a credential, or zero.
func (f *bindings) of(credentialID string) Address {
	for _, b := range f.Wallets {
		if b.CredentialID != "" && b.CredentialID == credentialID {
			return b.address()
		}
	}
	return Address{}
}

func (s *Software) bindingsDir() string { return filepath.Join(s.Dir, "accounts") }

func (s *Software) file(accountID string) statefile.File[bindings] {
	sum := sha256.Sum256([]byte(accountID))
	return s.fileNamed(fmt.Sprintf("%x.json", sum[:16]))
}

func (s *Software) fileNamed(name string) statefile.File[bindings] {
	return statefile.File[bindings]{
		Path:    filepath.Join(s.bindingsDir(), name),
		Version: bindingsVersion,
		Notify:  s.Notify,
	}
}

func (s *Software) read(ctx context.Context, accountID string) (*bindings, error) {
	f, err := s.file(accountID).Read(ctx)
	if f == nil {
		f = new(bindings)
	}
	return f, err
}

// update drops the bindings that match, and those left by failed adds, and appends more.
func (s *Software) update(ctx context.Context, accountID string, drop func(binding) bool, more ...binding) error {
	file := s.file(accountID)
	f, unlock, err := file.Lock(ctx)
	if err != nil {
		return err
	}
	defer unlock()
	if f == nil {
		f = new(bindings)
	}
	var kept []binding
	for _, b := range f.Wallets {
		addFailed := b.CredentialID == "" && !s.Holds(b.address())
		if !addFailed && !drop(b) {
			kept = append(kept, b)
		}
	}
	kept = append(kept, more...)
	if len(kept) == 0 {
		return statefile.Remove(file.Path)
	}
	return file.Write(&bindings{Wallets: kept})
}

// noteNickname records the nickname that a new wallet is to get, in case Grid's
// reply is lost. The default nickname is the address, and needs no record.
func (s *Software) noteNickname(ctx context.Context, r Request, a Address) error {
	if r.Nickname == "" {
		return nil
	}
	dropNone := func(binding) bool { return false }
	return s.update(ctx, r.AccountID, dropNone, binding{Address: a.String(), Nickname: r.Nickname})
}

// NoteRename is called before a credential is renamed. A software wallet whose add had
// no reply is known only by its nickname, so it must be known by the new one too.
func (s *Software) NoteRename(ctx context.Context, accountID string, c grid.Credential, nickname string) error {
	f, err := s.read(ctx, accountID)
	if err != nil || !f.of(c.ID).IsZero() {
		return err
	}
	a, err := s.Lookup(ctx, accountID, c)
	if err != nil || !s.Holds(a) {
		return err
	}
	return s.noteNickname(ctx, Request{AccountID: accountID, Nickname: nickname}, a)
}

// Bind remembers a credential's address, whether or not its key is here. Call
// it once Grid has accepted the wallet's signature, in an add or a login.
func (s *Software) Bind(ctx context.Context, accountID, credentialID string, a Address) error {
	if credentialID == "" || a.IsZero() {
		return errors.New("a binding needs a credential id and an address")
	}
	f, err := s.read(ctx, accountID)
	if err != nil {
		return err
	}
	if f.of(credentialID) == a {
		return nil
	}
	// An account has a wallet only once.
	replaced := func(b binding) bool { return b.CredentialID == credentialID || b.address() == a }
	return s.update(ctx, accountID, replaced, binding{Address: a.String(), CredentialID: credentialID})
}

// Lookup returns the address to expect of a credential, or zero, and opens no
// keyring. A credential that was never bound goes by its nickname: the one
// chosen for a software wallet whose add had no reply, or else the default,
// which is the address. Anyone with the API's secret can change a nickname, so
// the result is fit to choose and check a signer, but not to destroy a key.
func (s *Software) Lookup(ctx context.Context, accountID string, c grid.Credential) (Address, error) {
	f, err := s.read(ctx, accountID)
	if err != nil {
		return Address{}, err
	}
	if a := f.of(c.ID); !a.IsZero() {
		return a, nil
	}
	for _, b := range slices.Backward(f.Wallets) {
		if b.CredentialID == "" && b.Nickname == c.Nickname && s.Holds(b.address()) {
			return b.address(), nil
		}
	}
	return binding{Address: c.Nickname}.address(), nil
}

// Unbind forgets a credential that was revoked, and destroys the key that is
// bound to it, if that is here and no other account has a credential with it.
func (s *Software) Unbind(ctx context.Context, accountID, credentialID string) error {
	f, err := s.read(ctx, accountID)
	if err != nil {
		return err
	}
	a := f.of(credentialID)
	if a.IsZero() {
		return nil
	}
	if s.Holds(a) && !s.boundElsewhere(accountID, a) {
		if err := s.Forget(ctx, a); err != nil {
			return err
		}
	}
	return s.update(ctx, accountID, func(b binding) bool { return b.CredentialID == credentialID })
}

// boundElsewhere reports whether another account may have the wallet. A file
// that cannot be read counts, since a destroyed key cannot be brought back.
func (s *Software) boundElsewhere(accountID string, a Address) bool {
	names, err := statefile.Names(s.bindingsDir(), ".json")
	if err != nil {
		return true
	}
	own := filepath.Base(s.file(accountID).Path)
	for _, name := range names {
		if name+".json" == own {
			continue
		}
		f, err := s.fileNamed(name + ".json").Peek()
		if err != nil {
			return true
		}
		if f != nil && f.has(a) {
			return true
		}
	}
	return false
}
