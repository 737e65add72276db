package customers

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"gridauth/cmd/internal/customers/query"
	"gridauth/pkg/grid"
)

func TestSearch(t *testing.T) {
	t.Parallel()
	zoe := details{PlatformID: "zoe", Email: "z@example.org", Phone: "+442079460958", Name: "Zoë O'Neil"}
	withAndWithoutIndex(t, 120, []details{zoe}, func(_ *testing.T, p *platform) {
		account := p.accountOf("zoe")
		for _, text := range []string{
			"oneil, zoe",
			"@example.org",
			"020 7946",
			account.ID,
			account.CustomerID,
			strings.TrimPrefix(account.ID, "InternalAccount:"),
			"…" + lastSix(account.ID), // without the dots, the middle of another id could match by chance
		} {
			p.wantSearch(text, "zoe")
		}
		p.wantSearch("nobody")

		// So many matches are read from the list of accounts. They come oldest first, not in the order of the alphabet.
		want := []string{"customer10"}
		for i := 100; i <= 109; i++ {
			want = append(want, fmt.Sprint("customer", i))
		}
		p.wantSearch("customer10", want...)
	})
}

func TestEachAccountGetsItsOwnOwner(t *testing.T) {
	t.Parallel()
	p := newPlatform(t, 1200)
	all, err := Collect(p.Client.Accounts(t.Context(), ""), 0)
	p.check(err)
	for name, test := range map[string]struct {
		accounts    []grid.Account
		maxRequests int32
	}{
		"one":                 {accounts: all[1100:1101], maxRequests: 1},
		"from the first page": {accounts: all[:50], maxRequests: 1},
		"a few late ones":     {accounts: all[1100:1103], maxRequests: 13},
		"all":                 {accounts: all, maxRequests: 40},
	} {
		p.requests.Store(0)
		owned, err := p.WithOwners(t.Context(), test.accounts)
		p.check(err)
		if requests := p.requests.Load(); requests > test.maxRequests || len(owned) != len(test.accounts) {
			t.Fatalf("%s: got %d accounts in %d requests", name, len(owned), requests)
		}
		for i, account := range owned {
			owner, err := p.Client.Customer(t.Context(), test.accounts[i].CustomerID)
			p.check(err)
			if account.Object.ID != test.accounts[i].ID || account.Extra.Email != owner.Email {
				t.Fatalf("%s: account %d has the owner %q, want %q", name, i, account.Extra.Email, owner.Email)
			}
		}
	}
}

func TestSuggest(t *testing.T) {
	t.Parallel()
	withAndWithoutIndex(t, 120, nil, func(t *testing.T, p *platform) {
		wanted := func(entry query.Entry) bool { return strings.HasPrefix(entry.Email, "customer12") }
		var got []string
		for entry := range p.Suggest(t.Context(), wanted) {
			got = append(got, entry.PlatformID)
		}
		slices.Sort(got)
		if !slices.Equal(got, []string{"customer12", "customer120"}) {
			t.Errorf("got %q", got)
		}
	})
}
