package store

import (
	"bytes"

	"gridauth/pkg/emulator/internal/model"
)

// openLedger returns the database's ledger. Before version 4 there was none, and quotes and replies were
// in the accounts. A writer moves them. A reader may change nothing, so it gathers them in memory.
func (t *databaseTable) openLedger(platform *model.Platform) (ledger Ledger) {
	ledger = Ledger{entries: bucketMap{table: t}, damaged: t.failAsDamaged}
	defer t.recoverDamage()
	if t.bucket(ledgerBucket) != nil {
		return ledger
	}

	gathered := &memoryMap{}
	var emptied []*model.Account
	step := t.entriesFrom(accountBucket, nil)
	for key, value := step(); key != nil; key, value = step() {
		if bytes.Contains(value, []byte(`"quotes":`)) || bytes.Contains(value, []byte(`"replays":`)) {
			account := t.at(decodePosition(key))
			gathered.ledger().takeFrom(account, platform)
			emptied = append(emptied, account)
		}
	}
	if !t.tx.Writable() {
		return gathered.ledger()
	}

	_, err := t.tx.CreateBucket([]byte(ledgerBucket))
	t.fail(err)
	t.changed = true
	gathered.copyTo(ledger.entries)
	for _, account := range emptied {
		t.putAccount(account)
	}
	return ledger
}
