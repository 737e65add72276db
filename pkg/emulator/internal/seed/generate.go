package seed

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"time"

	"gridauth/pkg/emulator/internal/model"
)

// readyAccountID is the id of the first generated account. Package emulator exports it as AccountID.
const readyAccountID = "InternalAccount:019542f5-b3e7-7d02-8a5c-4f6e1b2d9c31"

// generate returns the ready account and count-1 more. Their ids and times are
// always the same, so an emulator that is only read needs to store nothing.
func generate(protocol model.Protocol, count int) []*model.Account {
	givenNames := []string{
		"Ada", "Bruno", "Chen", "Dara", "Émile", "Farah", "Goran", "Hana", "Ivo", "Jun", "Kofi", "Lena", "Mateo",
		"Noor", "Olga", "Priya", "Quinn", "Rosa", "Sven", "Tomás", "Uma", "Vera", "Wei", "Ximena", "Yusuf", "Zoë",
	}
	familyNames := []string{
		"Alder", "Birch", "Cedar", "Elm", "Fir", "Hazel", "Holly", "Juniper", "Larch", "Laurel", "Linden", "Maple",
		"Myrtle", "Oak", "Olive", "Pine", "Poplar", "Rowan", "Sorrel", "Spruce", "Teak", "Willow", "Yew",
	}
	times := signUpTimes(count)

	accounts := make([]*model.Account, count)
	for i := range accounts {
		customer := model.Customer{
			ID:         GeneratedID("Customer", i),
			Type:       model.Individual,
			PlatformID: generatedName(i),
			Email:      generatedName(i) + "@example.com",
		}
		if protocol != model.May2026 {
			customer.Phone = fmt.Sprintf("+1555%d", 1_234_567+i)
		}
		created := epoch()
		if protocol == model.December2026 {
			customer.FullName = givenNames[i%len(givenNames)] + " " + familyNames[i%len(familyNames)]
			created = times[i]
		}
		id := readyAccountID
		if i > 0 {
			id = GeneratedID("InternalAccount", i)
		}
		accounts[i] = model.NewAccount(id, customer, created)
		accounts[i].Provision(GeneratedID("AuthMethod", i))
	}
	return accounts
}

// generatedName returns a generated customer's platformCustomerId: dev, customer2, customer3 and so on.
func generatedName(index int) string {
	if index == 0 {
		return "dev"
	}
	return "customer" + strconv.Itoa(index+1)
}

// isGeneratedName reports whether one of the first count generated customers has this platformCustomerId.
func isGeneratedName(name string, count int) bool {
	if name == generatedName(0) {
		return true
	}
	number, err := strconv.Atoi(strings.TrimPrefix(name, "customer"))
	return err == nil && number > 1 && number <= count && name == generatedName(number-1)
}

// signUpTimes returns count times, in order, that end at the epoch. They come as
// a real platform's do: in bursts, some with many in one second, between quiet spells.
func signUpTimes(count int) []time.Time {
	random := rand.New(rand.NewPCG(1, 2)) //nolint:gosec // They must be the same each time.
	secondsBelow := func(limit int) time.Duration {
		return time.Duration(random.IntN(limit)) * time.Second
	}

	times := make([]time.Time, count)
	at := epoch()
	var leftInBurst, maxGap int
	for i := count - 1; i >= 0; i-- {
		times[i] = at
		if leftInBurst == 0 {
			maxBurst := 2 << random.IntN(9)
			leftInBurst = 1 + random.IntN(maxBurst)
			maxGap = 2 << random.IntN(8)
			at = at.Add(-secondsBelow(24 * 60 * 60))
		}
		leftInBurst--
		at = at.Add(-secondsBelow(maxGap))
	}
	return times
}
