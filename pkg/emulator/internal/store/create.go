package store

import (
	"bytes"
	"errors"
	"os"
	"slices"

	"go.etcd.io/bbolt"

	"gridauth/pkg/emulator/internal/model"
	"gridauth/pkg/statefile"
)

// createDatabase writes a snapshot and its ledger to a new database, and then moves that to path.
func createDatabase(path string, snapshot *model.Snapshot, ledger *memoryMap, origin model.Origin) error {
	next := path + ".next"
	if err := statefile.Remove(next); err != nil {
		return err
	}
	defer func() { _ = os.Remove(next) }()

	// The file is of no use until it is whole, so one sync at the end is enough.
	db, err := bbolt.Open(next, 0o600, &bbolt.Options{NoSync: true, NoGrowSync: true})
	if err != nil {
		return err
	}
	fillErr := db.Update(func(tx *bbolt.Tx) error { return fillDatabase(tx, snapshot, ledger, origin) })
	syncErr := db.Sync()
	closeErr := db.Close()
	if err := errors.Join(fillErr, syncErr, closeErr); err != nil {
		return err
	}
	return statefile.Rename(next, path)
}

func fillDatabase(tx *bbolt.Tx, snapshot *model.Snapshot, ledger *memoryMap, origin model.Origin) error {
	for _, name := range []string{metaBucket, accountBucket, summaryBucket, indexBucket, ledgerBucket} {
		bucket, err := tx.CreateBucket([]byte(name))
		if err != nil {
			return err
		}
		bucket.FillPercent = 0.9
	}
	table := &databaseTable{tx: tx}
	table.putJSON(metaBucket, []byte(platformRecord), snapshot.Platform)
	table.putJSON(metaBucket, []byte(originRecord), origin)
	ledger.copyTo(bucketMap{table: table})

	var entries [][]byte
	for _, account := range snapshot.Accounts {
		table.putAccount(account)
		for _, key := range account.Keys() {
			entries = append(entries, indexEntry(key, PositionOf(account)))
		}
	}
	// Within one transaction, bbolt takes quadratic time over keys that are out of order.
	slices.SortFunc(entries, bytes.Compare)
	for _, entry := range entries {
		table.put(indexBucket, entry, []byte{})
	}
	return table.err
}
