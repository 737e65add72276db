package auth

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"gridauth/pkg/grid"
)

// A LinkedKey is a delegated key that Grid revokes along with another, whose id is With.
type LinkedKey struct {
	grid.DelegatedKey
	With string
}

// LinkedKeys returns the other keys of all that go if targets are revoked. Cards can share a signer, under an
// id for each, and only their public keys show it. A key that a provider has delegated takes all the wallet's.
func LinkedKeys(all, targets []grid.DelegatedKey) []LinkedKey {
	isTarget := idsOf(targets, keyID)
	var linked []LinkedKey
	for _, key := range all {
		if isTarget[key.ID] || key.Revoked() {
			continue
		}
		i := slices.IndexFunc(targets, func(target grid.DelegatedKey) bool {
			sharesSigner := key.PublicKey != "" && strings.EqualFold(key.PublicKey, target.PublicKey)
			return !target.Revoked() && (sharesSigner || target.KeySource == "PROVIDER_DELEGATED")
		})
		if i >= 0 {
			linked = append(linked, LinkedKey{DelegatedKey: key, With: targets[i].ID})
		}
	}
	return linked
}

// RevokeDelegatedKeys revokes targets, out of the account's keys all. Grid spends with such a key for a card
// or an agent, which then stops working. It needs no session, and returns an entry for each target.
func (a *Account) RevokeDelegatedKeys(ctx context.Context, all, targets []grid.DelegatedKey) []Entry {
	s := a.newSigning(need{})
	defer s.release()
	var entries, sent []*entry
	for _, key := range targets {
		c := change{
			name:    "delegated-keys revoke",
			target:  target{id: key.ID, kind: "DELEGATED_KEY", nickname: key.Nickname},
			stamp:   noStamp,
			removal: &removal{list: keyList, ids: []string{key.ID}, createdAt: key.CreatedAt},
			send:    func() error { return a.client.RevokeDelegatedKey(ctx, key.ID) },
		}
		if key.Revoked() {
			e := a.enter(c)
			e.removal.sight = denied
			a.ledger.weigh(e)
			entries = append(entries, e)
			continue
		}
		e := s.remove(ctx, c)
		entries = append(entries, e)
		sent = append(sent, e)
	}
	if len(sent) > 0 {
		a.confirmKeys(ctx, sent, all, targets)
	}
	return snapshot(entries)
}

// confirmKeys looks for the entries' targets, and for the keys that are linked to them.
// It tells of any other key of before that has gone too, and of a linked key that has not.
func (a *Account) confirmKeys(ctx context.Context, entries []*entry, before, targets []grid.DelegatedKey) {
	var after []grid.DelegatedKey
	err := confirm(ctx, entries, func() (err error) {
		after, err = a.DelegatedKeys(ctx)
		return err
	})
	if err != nil {
		return // each entry that needed the look says so
	}
	isTarget := idsOf(targets, keyID)
	isLive := idsOf(filter(after, func(k grid.DelegatedKey) bool { return !k.Revoked() }), keyID)
	linkedTo := map[string]*entry{}
	for _, key := range LinkedKeys(before, targets) {
		i := slices.IndexFunc(entries, func(e *entry) bool { return e.Target == key.With })
		if entries[i].Outcome == Done {
			linkedTo[key.ID] = entries[i]
		}
	}
	var others []string
	for _, key := range before {
		name := fmt.Sprintf("the delegated key %s (%s)", key.Nickname, key.ID)
		e := linkedTo[key.ID]
		switch {
		case e != nil && isLive[key.ID]:
			a.config.Notify(name + " was expected to go with " + e.Target + ", but Grid still lists it")
		case e != nil:
			e.AlsoRevoked = append(e.AlsoRevoked, key)
		case !isTarget[key.ID] && !key.Revoked() && !isLive[key.ID]:
			others = append(others, name)
		}
	}
	a.tellAlsoGone(entries, others)
}
