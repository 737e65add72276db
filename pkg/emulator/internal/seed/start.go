// Package seed makes the accounts that an emulator starts with.
//
// There are two kinds. Generated accounts are the ready one and as many more as
// were asked for. Seeded accounts come from a YAML or JSON file that a user
// wrote. The ids of both are the same after every reset.
package seed

import (
	"slices"
	"strconv"
	"time"

	"github.com/google/uuid"

	"gridauth/pkg/emulator/internal/model"
)

// MaxAccounts is the most accounts of each kind that an emulator starts with.
const MaxAccounts = 100_000

// Start returns a new emulator's state.
func Start(origin model.Origin) (*model.Snapshot, error) {
	b, snapshot, err := buildSeed(origin)
	if err != nil {
		return nil, err
	}
	generated := generate(origin.Protocol, origin.Accounts)
	for _, account := range generated {
		b.openCurrencies(account)
		if err := b.fillCurrencies(account, nil); err != nil {
			return nil, err
		}
	}
	snapshot.Accounts = append(generated, snapshot.Accounts...)
	// The store takes accounts fastest in the order that it lists them.
	slices.SortStableFunc(snapshot.Accounts, func(x, y *model.Account) int { return x.CreatedAt.Compare(y.CreatedAt) })
	snapshot.AssignSerials()
	return snapshot, nil
}

// Check returns the error that [Start] would, without generating any account.
func Check(origin model.Origin) error {
	_, _, err := buildSeed(origin)
	return err
}

// buildSeed makes the platform, and the accounts of the origin's seed file.
func buildSeed(origin model.Origin) (builder, *model.Snapshot, error) {
	seed, err := readFiles(origin.Files())
	if err != nil {
		return builder{}, nil, err
	}
	platform, err := newPlatform(origin, seed)
	if err != nil {
		return builder{}, nil, err
	}
	b := builder{origin: origin, platform: platform, now: time.Now().UTC().Truncate(time.Second)}
	seeded, err := b.buildAll(seed.accounts)
	return b, seeded, err
}

// OriginOf works out how a snapshot started, which version 1 of the stored format did not record.
func OriginOf(snapshot *model.Snapshot) model.Origin {
	count := 1
	for count < len(snapshot.Accounts) && snapshot.Accounts[count].Customer.ID == GeneratedID("Customer", count) {
		count++
	}
	return model.Origin{Settings: snapshot.Settings, Accounts: count}
}

// FixedID returns an id that is always the same for the same name.
func FixedID(kind, name string) string {
	return kind + ":" + uuid.NewSHA1(uuid.NameSpaceOID, []byte(kind+name)).String()
}

// GeneratedID returns an id that belongs to the generated account with this index.
func GeneratedID(kind string, index int) string {
	return FixedID(kind, strconv.Itoa(index))
}

// epoch is when the accounts that an emulator starts with were created, or the last of them.
func epoch() time.Time {
	return time.Date(2026, time.January, 5, 9, 0, 0, 0, time.UTC)
}
