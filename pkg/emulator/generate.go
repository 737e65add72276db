package emulator

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"time"

	"github.com/google/uuid"
)

// epoch is when the accounts that an emulator starts with were created, or the last of them.
func epoch() time.Time { return time.Date(2026, time.January, 5, 9, 0, 0, 0, time.UTC) }

// fixedID returns an id that is always the same for the same name.
func fixedID(kind, name string) string {
	return kind + ":" + uuid.NewSHA1(uuid.NameSpaceOID, []byte(kind+name)).String()
}

func generatedID(kind string, i int) string { return fixedID(kind, strconv.Itoa(i)) }

// generatedName is a generated customer's platformCustomerId.
func generatedName(i int) string {
	if i == 0 {
		return "dev"
	}
	return "customer" + strconv.Itoa(i+1)
}

// generate returns the ready account and n-1 more. Their ids and times are
// always the same, so that reading an emulator needs no state to be stored.
func generate(protocol Protocol, n int) []*account {
	given := strings.Fields("Ada Bruno Chen Dara Émile Farah Goran Hana Ivo Jun Kofi Lena Mateo Noor Olga Priya Quinn Rosa Sven Tomás Uma Vera Wei Ximena Yusuf Zoë")
	family := strings.Fields("Alder Birch Cedar Elm Fir Hazel Holly Juniper Larch Laurel Linden Maple Myrtle Oak Olive Pine Poplar Rowan Sorrel Spruce Teak Willow Yew")
	accounts, times := make([]*account, n), signUps(n)
	for i := range accounts {
		id, name, created := generatedID("InternalAccount", i), generatedName(i), epoch()
		if i == 0 {
			id = AccountID
		}
		c := customer{ID: generatedID("Customer", i), Type: individual, PlatformID: name, Email: name + "@example.com"}
		if protocol != May2026 {
			c.Phone = fmt.Sprint("+1555", 1_234_567+i)
		}
		if protocol == December2026 {
			c.FullName, created = given[i%len(given)]+" "+family[i%len(family)], times[i]
		}
		a := newAccount(id, c, created)
		a.provision(generatedID("AuthMethod", i))
		accounts[i] = a
	}
	return accounts
}

// signUps returns n times, in order, that end at the epoch. They come as a real
// platform's do: in bursts, some with many in one second, between quiet spells.
func signUps(n int) []time.Time {
	random := rand.New(rand.NewPCG(1, 2)) //nolint:gosec // They must be the same each time.
	times, at := make([]time.Time, n), epoch()
	left, gap := 0, 0
	for i := n - 1; i >= 0; i-- {
		times[i] = at
		if left == 0 {
			left, gap = 1+random.IntN(2<<random.IntN(9)), 2<<random.IntN(8)
			at = at.Add(-time.Duration(random.IntN(24*60*60)) * time.Second)
		}
		left--
		at = at.Add(-time.Duration(random.IntN(gap)) * time.Second)
	}
	return times
}
