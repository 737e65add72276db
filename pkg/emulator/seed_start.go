// Package seed makes the accounts that an emulator starts with.
//
// There are two kinds. Generated accounts are the ready one and as many more as
// were asked for. Seeded accounts come from a YAML or JSON file that a user
// wrote. The ids of both are the same after every reset.

package emulator

import (
	"strconv"
	"time"

	"github.com/google/uuid"
)

// MaxAccounts is the most accounts of each kind that an emulator starts with.
const seedMaxAccounts = 100_000

// Start returns a new emulator's state.
func seedStart(origin modelOrigin) (*modelSnapshot, error) {
	now := time.Now().UTC().Truncate(time.Second)
	seeded, err := seededAccounts(origin, now)
	if err != nil {
		return nil, err
	}
	generated := generate(origin.Protocol, origin.Accounts)
	snapshot := &modelSnapshot{
		modelPlatform: modelPlatform{modelSettings: origin.modelSettings, Challenges: map[string]*modelChallenge{}},
		Accounts:      append(generated, seeded...),
	}
	snapshot.AssignSerials()
	return snapshot, nil
}

// Check returns the error that [Start] would, without generating any account.
func seedCheck(origin modelOrigin) error {
	_, err := seededAccounts(origin, time.Time{})
	return err
}

// OriginOf works out how a snapshot started, which version 1 of the stored format did not record.
func seedOriginOf(snapshot *modelSnapshot) modelOrigin {
	count := 1
	for count < len(snapshot.Accounts) && snapshot.Accounts[count].Customer.ID == seedGeneratedID("Customer", count) {
		count++
	}
	return modelOrigin{modelSettings: snapshot.modelSettings, Accounts: count}
}

// FixedID returns an id that is always the same for the same name.
func seedFixedID(kind, name string) string {
	return kind + ":" + uuid.NewSHA1(uuid.NameSpaceOID, []byte(kind+name)).String()
}

// GeneratedID returns an id that belongs to the generated account with this index.
func seedGeneratedID(kind string, index int) string {
	return seedFixedID(kind, strconv.Itoa(index))
}

// epoch is when the accounts that an emulator starts with were created, or the last of them.
func epoch() time.Time {
	return time.Date(2026, time.January, 5, 9, 0, 0, 0, time.UTC)
}
