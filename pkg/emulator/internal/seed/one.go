package seed

import (
	"bytes"
	"encoding/json"
	"errors"
	"time"

	"github.com/google/uuid"

	"gridauth/pkg/emulator/internal/model"
	"gridauth/pkg/yamlfile"
)

// One makes one account of a seed, from JSON, for an emulator that is running. It has new
// ids, and a bank account unless the JSON has a list of them. An error names no line.
func One(text []byte, platform *model.Platform, now time.Time) (*model.Account, []*model.Transaction, error) {
	account, transactions, err := buildOne(text, builder{platform: platform, now: now})
	if atLine, ok := errors.AsType[*lineError](err); ok {
		err = errors.New(atLine.problem)
	}
	return account, transactions, err
}

func buildOne(text []byte, b builder) (*model.Account, []*model.Transaction, error) {
	if !json.Valid(text) || !bytes.HasPrefix(bytes.TrimSpace(text), []byte("{")) {
		return nil, nil, errors.New("the body must be a JSON object: one account of a seed")
	}
	documents, err := yamlfile.Parse(string(text))
	if err != nil {
		return nil, nil, err
	}
	e, err := readAccount("", documents[0].Content[0])
	if err != nil {
		return nil, nil, err
	}
	if e.fields["bankAccounts"] == nil {
		e.bankAccounts = []entry{{}}
	}
	if e.countTransactions() > maxCopies {
		return nil, nil, errors.New("one request makes at most 10,000 transactions")
	}
	return b.build(e, "test-"+uuid.NewString())
}
