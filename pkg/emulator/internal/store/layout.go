package store

import (
	"crypto/sha256"
	"encoding/binary"
	"slices"
	"strings"
	"time"
)

// This file says how the database is laid out. All of it is the stored format.

// The buckets, with their keys and values.
const (
	metaBucket    = "meta"      // a record's name → JSON
	accountBucket = "accounts"  // position → JSON
	summaryBucket = "summaries" // position → summary
	indexBucket   = "keys"      // the hash of a key, and then a position → nothing
	ledgerBucket  = "ledger"    // one of the entries below; since version 4
)

// The entries of a [Ledger]. Each key begins with one of these letters.
const (
	transactionEntry = "t" // position → JSON
	idEntry          = "i" // the hash of a transaction's id → position
	customerEntry    = "c" // the hash of a customer's id, and then a position → nothing
	dueEntry         = "d" // when a transaction is due, and its serial, as a position → its own position
	replayEntry      = "r" // the hash of a replay's key → a JSON list
)

func ledgerKey(entry, name string) []byte {
	return slices.Concat([]byte(entry), indexPrefix(name))
}

// The records in metaBucket.
const (
	platformRecord = "platform"
	originRecord   = "origin"
)

// indexPrefix returns how the index entries of a key begin. It is a hash, so
// that it has one length however long the text that a client chose.
func indexPrefix(key string) []byte {
	hash := sha256.Sum256([]byte(key))
	return hash[:16]
}

// indexEntry returns the entry that says that the account at a position has a key.
func indexEntry(key string, position Position) []byte {
	return slices.Concat(indexPrefix(key), encodePosition(position))
}

// signBit is flipped in a time, so that its bytes sort as the signed number does.
const signBit = 1 << 63

const positionSize = 12

func encodePosition(p Position) []byte {
	encoded := make([]byte, positionSize)
	binary.BigEndian.PutUint64(encoded, uint64(p.Created)^signBit) //nolint:gosec // The bits are what is wanted.
	binary.BigEndian.PutUint32(encoded[8:], uint32(p.Serial))      //nolint:gosec // No emulator has 2³² accounts.
	return encoded
}

func decodePosition(encoded []byte) Position {
	return Position{
		Created: int64(binary.BigEndian.Uint64(encoded) ^ signBit), //nolint:gosec // The bits are what is wanted.
		Serial:  int(binary.BigEndian.Uint32(encoded[8:])),
	}
}

// encodeSummary gives the time as a varint, and then the strings with a zero byte
// between them. It is not JSON, since a filter decodes the summary of every account.
func encodeSummary(s Summary) []byte {
	fields := append([]string{s.CustomerType, s.Region}, s.Currencies...)
	encoded := binary.AppendVarint(nil, s.UpdatedAt.Unix())
	return append(encoded, strings.Join(fields, "\x00")...)
}

func decodeSummary(encoded []byte) Summary {
	updated, size := binary.Varint(encoded)
	fields := strings.Split(string(encoded[size:]), "\x00")
	return Summary{
		UpdatedAt:    time.Unix(updated, 0),
		CustomerType: fields[0],
		Region:       fields[1],
		Currencies:   fields[2:],
	}
}
