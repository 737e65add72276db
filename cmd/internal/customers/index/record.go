package index

import (
	"encoding/binary"
	"errors"
	"hash/crc32"

	"go.etcd.io/bbolt"

	"gridauth/cmd/internal/customers/query"
)

// A record's key is the customer's id. Its value has three parts:
//
//  1. The fields of [storedFields], each after its length as a varint.
//  2. The ids of the customer's accounts, or accountsUnknown.
//  3. A checksum of the key and of the first two parts.
//
// It is not JSON, because every search decodes every record. It has a checksum
// because bbolt has none for data, and one changed byte could hide one of two
// customers who share an address.

// accountsUnknown stands for the account ids of a customer whose accounts have not been fetched.
const accountsUnknown = "?"

var errChecksum = errors.New("a record fails its checksum")

// storedFields returns the fields of an entry in the order in which they are stored.
func storedFields(entry *query.Entry) [6]*string {
	return [...]*string{
		&entry.PlatformID,
		&entry.Email,
		&entry.Phone,
		&entry.FullName,
		&entry.LegalName,
		&entry.TradingName,
	}
}

func encode(entry query.Entry) (key, value []byte) {
	var content []byte
	for _, field := range storedFields(&entry) {
		content = binary.AppendUvarint(content, uint64(len(*field)))
		content = append(content, *field...)
	}
	if entry.AccountsKnown {
		content = append(content, entry.Accounts...)
	} else {
		content = append(content, accountsUnknown...)
	}
	key = []byte(entry.ID)
	return key, appendChecksum(key, content)
}

func decode(key, value []byte) (query.Entry, error) {
	content, err := verifyChecksum(key, value)
	if err != nil {
		return query.Entry{}, err
	}
	entry := query.Entry{ID: string(key)}
	rest := string(content) // The fields share this one copy.
	for _, field := range storedFields(&entry) {
		offset := len(content) - len(rest)
		length, lengthSize := binary.Uvarint(content[offset:])
		if lengthSize <= 0 {
			return query.Entry{}, errors.New("a record has a field with no length")
		}
		rest = rest[lengthSize:]
		if length > uint64(len(rest)) {
			return query.Entry{}, errors.New("a record is cut short")
		}
		*field = rest[:length]
		rest = rest[length:]
	}
	if rest != accountsUnknown {
		entry.Accounts = rest
		entry.AccountsKnown = true
	}
	return entry, nil
}

func checksum(key, content []byte) uint32 {
	return crc32.Update(crc32.ChecksumIEEE(key), crc32.IEEETable, content)
}

func appendChecksum(key, content []byte) []byte {
	return binary.BigEndian.AppendUint32(content, checksum(key, content))
}

// verifyChecksum returns a value without its checksum, if that is correct.
func verifyChecksum(key, value []byte) ([]byte, error) {
	if len(key) > bbolt.MaxKeySize || len(value) < crc32.Size {
		return nil, errChecksum
	}
	end := len(value) - crc32.Size
	content := value[:end]
	if binary.BigEndian.Uint32(value[end:]) != checksum(key, content) {
		return nil, errChecksum
	}
	return content, nil
}
