package customers

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"gridauth/pkg/emulator"
)

// wantMany checks what each text names: a customer's email address or, after a !, part of an error.
// It returns how many requests that took.
func (p *platform) wantMany(want map[string]string) int {
	p.t.Helper()
	var texts []string
	for text := range want {
		texts = append(texts, text)
	}
	p.requests.Store(0)
	matches, err := p.MatchMany(p.t.Context(), texts)
	p.check(err)
	for i, match := range matches {
		problem, fails := strings.CutPrefix(want[texts[i]], "!")
		switch {
		case fails && (match.Holder != nil || !strings.Contains(match.Err.Error(), problem)):
			p.t.Errorf("%q named %+v, %v; want an error with %q", texts[i], match.Holder, match.Err, problem)
		case !fails && (match.Holder == nil || match.Holder.Customer.Email != want[texts[i]]):
			p.t.Errorf("%q named %+v, %v; want %s", texts[i], match.Holder, match.Err, want[texts[i]])
		}
	}
	return int(p.requests.Load())
}

func TestManyReferencesOfEveryKind(t *testing.T) {
	const uuid = "11111111-aaaa-4111-8111-111111111111"
	extra := []details{
		{PlatformID: "twin-1", Email: "twin@example.com"},
		{PlatformID: "twin-2", Email: "Twin@example.com"},
		{PlatformID: uuid, Email: "t@xn--grn-ioa.example", Phone: "+447700900123"},
		{PlatformID: "customer3@example.com", Email: "other@example.com"},
		{PlatformID: "same@example.com", Email: "same@example.com"},
	}
	withAndWithoutIndex(t, 4, extra, func(_ *testing.T, p *platform) {
		second := p.accountOf("customer2")
		bare := func(id string) string { return id[strings.Index(id, ":")+1:] }
		p.wantMany(map[string]string{
			"CUSTOMER2@Example.com":          "customer2@example.com",
			"Doe, J <customer4@example.com>": "customer4@example.com",
			"customer2":                      "customer2@example.com",
			second.ID:                        "customer2@example.com",
			second.CustomerID:                "customer2@example.com",
			bare(second.ID):                  "customer2@example.com",
			bare(second.CustomerID):          "customer2@example.com",
			strings.ToUpper(uuid):            "t@xn--grn-ioa.example",
			"t@grün.example":                 "t@xn--grn-ioa.example",
			"+44 7700 900123":                "t@xn--grn-ioa.example",
			"same@example.com":               "same@example.com",
			"twin-2":                         "Twin@example.com",
			"twin@example.com":               "!matches 2 customers",
			"customer3@example.com":          "!matches 2 customers",
			"Customer2":                      "!matches no customer",
			"customer":                       "!matches no customer",
			"Customer:" + uuid:               "!matches no customer",
			lastSix(second.ID):               "!matches no customer",
			"jos\xe9@example.com":            "!not UTF-8",
			"a@example.com b@example.com":    "!more than one email address",
			second.ID[:40]:                   "!is not an account id",
			"Session:" + uuid:                "!is a session id",
		})
	})
}

func TestTheCellsOfARowMustAgree(t *testing.T) {
	extra := []details{
		{PlatformID: "ana", Email: "ana@example.com", Phone: "+447700900123"},
		{PlatformID: "bo", Email: "bo@example.com", Phone: "+447700900123"},
		{PlatformID: "kim", Email: "thief@example.com", Phone: "+447700900456"},
	}
	withAndWithoutIndex(t, 2, extra, func(t *testing.T, p *platform) {
		for row, want := range map[string]string{
			"kim@example.com,+447700900456":   "thief@example.com",
			"+447700900123,bo@example.com":    "bo@example.com",
			"not known,ana":                   "ana@example.com",
			"+447700900123,gone@example.com":  "it matches 2 customers",
			"ana@example.com,+447700900456":   "name different customers",
			emulator.AccountID + ",customer2": "name different customers",
			"gone@example.com,+447700900999":  "nor does the rest of the row",
			"":                                "no email address or id",
		} {
			cells := strings.FieldsFunc(row, func(r rune) bool { return r == ',' })
			found, err := p.FindMany(t.Context(), slices.Values(cells))
			p.check(err)
			match := found.Match(cells)
			got := fmt.Sprint(match.Err)
			if match.Holder != nil {
				got = match.Holder.Customer.Email
			}
			if !strings.Contains(got, want) || (match.Holder != nil) != strings.Contains(want, "@") {
				t.Errorf("%q: got %s, want %s", row, got, want)
			}
		}
	})
}

func TestManyReferencesReadEachListOnce(t *testing.T) {
	t.Parallel()
	p := newPlatform(t, 600)
	want := map[string]string{"nobody@example.com": "!matches no customer"}
	for n := 301; n <= 600; n++ {
		platformID := fmt.Sprint("customer", n)
		email := platformID + "@example.com"
		account := p.accountOf(platformID)
		ways := []string{strings.ToUpper(email), platformID, account.CustomerID, account.ID}
		want[ways[n%len(ways)]] = email
	}
	const pagesOfBothLists = 2 * 6
	if requests := p.wantMany(want); requests != pagesOfBothLists {
		t.Errorf("that took %d requests", requests)
	}

	// A few of Grid's ids need neither list in full.
	few := map[string]string{emulator.AccountID: "dev@example.com"}
	few[p.accountOf("customer600").CustomerID] = "customer600@example.com"
	if requests := p.wantMany(few); requests != 1+2*len(few) {
		t.Errorf("two ids took %d requests", requests)
	}

	// With an index, nor do addresses.
	p.buildIndex()
	few = map[string]string{"customer599@example.com": "customer599@example.com"}
	few[p.accountOf("customer600").ID] = "customer600@example.com"
	if requests := p.wantMany(few); requests != 2+2*len(few) {
		t.Errorf("with an index, two rows took %d requests", requests)
	}
}

func TestACustomerWithSeveralAccountsIsOneMatch(t *testing.T) {
	t.Parallel()
	// With this many, the list of accounts is left unfinished once the first account is found.
	p := newPlatform(t, 1)
	p.startEmulator(emulator.Config{Accounts: 60, Currencies: []string{"OUSD"}, WaitingCurrencies: []string{"USDC"}})
	for _, text := range []string{"dev@example.com", emulator.AccountID} {
		matches, err := p.MatchMany(t.Context(), []string{text})
		p.check(err)
		p.check(matches[0].Err)
		var got []string
		for _, account := range matches[0].Holder.Accounts {
			got = append(got, fmt.Sprint(account.Currency(), " ", account.ProvisioningRequired()))
		}
		if strings.Join(got, ", ") != "USDB false, OUSD false, USDC true" {
			t.Errorf("%s has %q", text, got)
		}
	}
}

func TestAnUnreadListIsNotTakenForNobody(t *testing.T) {
	t.Parallel()
	p := newPlatform(t, 2)
	fault := emulator.Fault{Path: "/customers", Kind: emulator.FaultError, Status: http.StatusForbidden}
	p.check(p.emulator.AddFault(t.Context(), fault))
	matches, err := p.MatchMany(t.Context(), []string{"customer2@example.com"})
	if err == nil || !errors.Is(matches[0].Err, err) {
		t.Errorf("got %+v, %v", matches, err)
	}
}

func TestACustomerWithNoAccountIsReported(t *testing.T) {
	t.Parallel()
	p := newPlatform(t, 2)
	p.edit = func(r *http.Request, body []byte) []byte {
		if strings.HasSuffix(r.URL.Path, "/internal-accounts") {
			return []byte(`{"data": [], "hasMore": false}`)
		}
		return body
	}
	p.wantMany(map[string]string{"customer2": "!has no Global Account"})
}
