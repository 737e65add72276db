package auth

import (
	"context"
	"fmt"

	"gridauth/pkg/grid"
)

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

// confirmKeys looks for the entries' targets. Revoking one kind of key revokes
// all the wallet's others, so it names any other of before that has gone too.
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
	var others []string
	for _, other := range before {
		if !isTarget[other.ID] && !other.Revoked() && !isLive[other.ID] {
			others = append(others, fmt.Sprintf("the delegated key %s (%s)", other.Nickname, other.ID))
		}
	}
	a.tellAlsoGone(entries, others)
}
