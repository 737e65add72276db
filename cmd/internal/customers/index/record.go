package index

import (
	"encoding/binary"
	"errors"
	"hash/crc32"

	"gridauth/cmd/internal/customers/query"
)

// bbolt checks only its first two pages. A changed byte elsewhere could hide
// one of two customers who share an address, so each value has a checksum.

var errChecksum = errors.New("a record fails its checksum")

func checksum(key, content []byte) uint32 {
	return crc32.Update(crc32.ChecksumIEEE(key), crc32.IEEETable, content)
}

func seal(key, content []byte) []byte {
	return binary.BigEndian.AppendUint32(content, checksum(key, content))
}

func unseal(key, value []byte) ([]byte, error) {
	end := len(value) - crc32.Size
	if end < 0 || binary.BigEndian.Uint32(value[end:]) != checksum(key, value[:end]) {
		return nil, errChecksum
	}
	return value[:end], nil
}

// A record is an entry's fields, each after its length as a varint, and then its
// accounts or notLinked. It is not JSON, since every search decodes them all.
const notLinked = "?"

func fields(e *query.Entry) [6]*string {
	return [...]*string{&e.PlatformID, &e.Email, &e.Phone, &e.FullName, &e.LegalName, &e.TradingName}
}

func encode(e query.Entry) (key, value []byte) {
	for _, field := range fields(&e) {
		value = append(binary.AppendUvarint(value, uint64(len(*field))), *field...)
	}
	if !e.Linked {
		e.Accounts = notLinked
	}
	key = []byte(e.ID)
	return key, seal(key, append(value, e.Accounts...))
}

func decode(key, value []byte) (query.Entry, error) {
	content, err := unseal(key, value)
	if err != nil {
		return query.Entry{}, err
	}
	e, rest := query.Entry{ID: string(key)}, string(content)
	for _, field := range fields(&e) {
		length, n := binary.Uvarint(content[len(content)-len(rest):])
		if rest = rest[max(n, 0):]; n <= 0 || length > uint64(len(rest)) {
			return e, errors.New("a record is cut short")
		}
		*field, rest = rest[:length], rest[length:]
	}
	if rest != notLinked {
		e.Accounts, e.Linked = rest, true
	}
	return e, nil
}
