package customers

import (
	"errors"
	"net/http"
	"strings"
	"testing"

	"gridauth/pkg/auth"
	"gridauth/pkg/emulator"
	"gridauth/pkg/grid"
)

func TestNamingACustomer(t *testing.T) {
	t.Parallel()
	kim := details{PlatformID: "kim", Email: "Kim.Lee@example.com", Phone: "+447700900123", Name: "Kim Lee"}
	withAndWithoutIndex(t, 120, []details{kim}, func(_ *testing.T, p *platform) {
		account := p.accountOf("kim")
		for _, ref := range []string{
			"kim",
			account.CustomerID,
			strings.TrimPrefix(account.CustomerID, "Customer:"),
			lastSix(account.CustomerID),
			"…" + lastSix(account.ID),
			"kim.lee@EXAMPLE.com",
			"+44 7700 900123",
		} {
			p.wantNamed(ref, "kim")
		}
		for _, ref := range []string{"Kim Lee", "kimlee@example.com", "lee@example.com", "+4477009001", "07700900123"} {
			p.wantRefused(ref, "has no customer")
		}
		p.wantRefused(account.ID, "is an account id")
	})
}

func TestTwoMatchesAreAmbiguous(t *testing.T) {
	t.Parallel()
	twins := []details{
		{PlatformID: "one", Email: "one@example.com", Phone: "+447700900123"},
		{PlatformID: "two", Email: "two@example.com", Phone: "+447700900123"},
	}
	withAndWithoutIndex(t, 1, twins, func(_ *testing.T, p *platform) {
		p.wantRefused("+447700900123", "it matches 2 accounts")
	})
}

func TestOneCustomersIDAndAnothersContactAreAmbiguous(t *testing.T) {
	t.Parallel()
	others := []details{
		{PlatformID: "customer2@example.com", Email: "bob@example.com", Phone: "+447700900123"},
		{PlatformID: "+447700900123", Email: "cy@example.com"},
		{PlatformID: "dee@example.com", Email: "dee@example.com"},
		{PlatformID: "old@example.com", Email: "new@example.com"},
	}
	withAndWithoutIndex(t, 2, others, func(_ *testing.T, p *platform) {
		p.wantRefused("customer2@example.com", "it matches 2 accounts")
		p.wantRefused("+447700900123", "it matches 2 accounts")
		p.wantNamed("dee@example.com", "dee@example.com")
		p.wantNamed("old@example.com", "old@example.com")

		// Whoever is meant may have no account yet.
		owner := p.accountOf("customer2").CustomerID
		p.replaceInReplies(`"customerId":"`+owner, `"customerId":"`+p.accountOf("dev").CustomerID)
		p.wantRefused("customer2@example.com", "it matches 2 customers")
	})
}

func TestACustomerWithAnotherPlatformIDIsNotTaken(t *testing.T) {
	t.Parallel()
	p := newPlatform(t, 3)
	p.replaceInReplies(`"customer2"`, `"someone-else"`)
	p.wantRefused("customer2", "has no customer")
}

func TestAnotherCustomersAccountIsNotTaken(t *testing.T) {
	t.Parallel()
	p := newPlatform(t, 3)
	owner := p.accountOf("customer2").CustomerID
	p.replaceInReplies(`"customerId":"`+owner, `"customerId":"`+p.accountOf("customer3").CustomerID)
	p.wantRefused("customer2", "has no Global Account")
}

func TestAccountEndingIn(t *testing.T) {
	t.Parallel()
	withAndWithoutIndex(t, 120, nil, func(t *testing.T, p *platform) {
		account := p.accountOf("customer110")
		for _, end := range []string{lastSix(account.ID), account.ID[len(account.ID)-12:]} {
			id, err := p.AccountEndingIn(t.Context(), end)
			if id != account.ID || err != nil {
				t.Errorf("%s: got %q, %v", end, id, err)
			}
		}
		for _, end := range []string{lastSix(account.CustomerID), "000000" + lastSix(account.ID)} {
			id, err := p.AccountEndingIn(t.Context(), end)
			if !errors.Is(err, auth.ErrUnknownAccount) {
				t.Errorf("%s: got %q, %v", end, id, err)
			}
		}
	})
}

func TestGridsFailureIsNotTakenForNoCustomer(t *testing.T) {
	t.Parallel()
	withAndWithoutIndex(t, 3, nil, func(t *testing.T, p *platform) {
		// The first request looks for a platform id. The second is the search's.
		fault := emulator.Fault{Path: "/customers", Kind: emulator.FaultError, Status: http.StatusForbidden, Skip: 1}
		p.check(p.emulator.AddFault(t.Context(), fault))
		_, err := p.WalletOfCustomer(t.Context(), "customer2@example.com")
		if !grid.Refused(err, http.StatusForbidden) {
			t.Errorf("got %v", err)
		}
	})
}

func TestAnAccountsShortIDNamesItsWholeWallet(t *testing.T) {
	t.Parallel()
	withAndWithoutIndex(t, 3, nil, func(t *testing.T, p *platform) {
		p.check(p.emulator.AddCurrency(t.Context(), "OUSD"))
		accounts, err := p.fetchAccounts(t.Context(), p.accountOf("customer2").CustomerID)
		p.check(err)
		for _, named := range accounts {
			wallet, err := p.WalletToChange(t.Context(), "…"+lastSix(named.ID))
			if err != nil || len(wallet) != 2 || wallet[0].ID != named.ID || wallet[1].ID == named.ID {
				t.Errorf("the short id of %s named %v, %v", named.ID, wallet, err)
			}
		}
	})
}

func TestDigitsAloneNameNobodyToChange(t *testing.T) {
	t.Parallel()
	p := newPlatform(t, 3)
	id := p.accountOf("customer2").ID
	p.replaceInReplies(id, strings.TrimSuffix(id, lastSix(id))+"204817")
	for _, digits := range []string{"204817", "２０４８１７", "٢٠٤٨١٧", "204\u200b817"} {
		_, err := p.WalletToChange(t.Context(), digits)
		if err == nil || !strings.Contains(err.Error(), "write …204817") {
			t.Errorf("%q: got %v", digits, err)
		}
		for _, dots := range []string{"…", "..."} {
			if _, err := p.WalletToChange(t.Context(), dots+digits); err != nil {
				t.Errorf("%q: got %v", dots+digits, err)
			}
		}
	}
}
