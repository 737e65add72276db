package simulation

import (
	"slices"
	"strings"

	"gridauth/pkg/emulator"
)

// The commands that only read. Their good news is that something is absent, so that is checked above all.
// Each list speaks for the moment at which it was read.

func claimsStatus(r *run) {
	if r.exit == exitNoSession {
		for _, id := range filter(r.heldBefore, r.w.keys.wasTold) {
			r.failUnlessGone(signerFact(id))
		}
	}
	if r.exit != exitDone {
		return
	}
	for _, s := range decode[[]object](r.w, r.stdout) {
		r.saysThere(signerFact(s.ID))
		if !r.w.keys.holds(s.ID) && r.beside == nil {
			r.fail(finding{check: checkShown, fact: signerFact(s.ID), detail: "the machine does not have its key"})
		}
	}
}

// claimsList returns the claims of a command that lists every signer of a kind.
func claimsList(k kind) func(*run) {
	return func(r *run) {
		if r.exit == exitDone {
			r.saysAll([]kind{k}, decode[[]object](r.w, r.stdout))
		}
	}
}

func claimsAccount(r *run) {
	if r.exit != exitDone {
		return
	}
	type account struct {
		Credentials   []object `json:"credentials"`
		Admins        []object `json:"admins"`
		Sessions      []object `json:"sessions"`
		DelegatedKeys []object `json:"delegatedKeys"`
	}
	shown := decode[account](r.w, r.stdout)
	all := slices.Concat(shown.Credentials, shown.Admins, shown.Sessions, shown.DelegatedKeys)
	r.saysAll([]kind{credential, session, delegatedKey}, all)
}

func hasDelegatedKeys(w *world) bool { return w.config.Protocol != emulator.May2026 }

// saysAll checks that a list has every signer of some kinds, and no other.
func (r *run) saysAll(kinds []kind, listed []object) {
	for _, k := range kinds {
		r.saysOnly([]kind{k}, among(listed))
	}
	for _, signer := range listed {
		if !strings.EqualFold(signer.Status, "REVOKED") {
			r.saysThere(signerFact(signer.ID))
		}
	}
}

// saysThere checks that a signer was there at some moment of the run.
func (r *run) saysThere(f fact) {
	if !r.wasEverSo(f) {
		r.fail(finding{check: checkShown, fact: f, detail: "it was not there"})
	}
}
