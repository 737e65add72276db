package emulator

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"gridauth/pkg/walletkey"
)

const provisionPath = "/internal-accounts/" + AccountID + "/provision"

// accountIn returns the id of the nth customer's account in a currency.
func (r rig) accountIn(code string, n int) string {
	r.Helper()
	return r.want(r.send("GET", "/internal-accounts?currency="+code, ""), 200, `"code":"`+code).Data[n].ID
}

// delegate makes an active key. holder is a cardId or an agentId, as a JSON field.
func (r rig) delegate(key *walletkey.PrivateKey, accountID, holder string) string {
	r.Helper()
	body := fmt.Sprintf(`{%s,"internalAccountId":%q,"nickname":"Key"}`, holder, accountID)
	second := r.want(r.signed(key, "POST", "/auth/delegated-keys", body), 202, "")
	return r.want(r.send("POST", "/auth/delegated-keys", body, stamped(key, second)...), 201, "ACTIVE").ID
}

// pay funds an account of the ready customer with 5, and pays 1 from it.
func (r rig) pay(key *walletkey.PrivateKey, accountID string) answer {
	r.Helper()
	r.want(r.send("POST", "/sandbox/internal-accounts/"+accountID+"/fund", `{"amount":5000000}`), 200, accountID)
	bank := r.want(r.send("POST", "/customers/external-accounts", fmt.Sprintf(`{"customerId":%q,"currency":"USD",
		"accountInfo":{"accountType":"USD_ACCOUNT","accountNumber":"1","routingNumber":"021000021",
		"beneficiary":{"beneficiaryType":"INDIVIDUAL","fullName":"Kim"}}}`,
		r.send("GET", "/customers", "").Data[0].ID)), 201, "")
	quote := r.want(r.send("POST", "/quotes", fmt.Sprintf(`{"source":{"sourceType":"ACCOUNT","accountId":%q},
		"destination":{"destinationType":"ACCOUNT","accountId":%q},
		"lockedCurrencySide":"SENDING","lockedCurrencyAmount":1000000}`, accountID, bank.ID)), 201, accountID)
	stamp := must(key.Stamp([]byte(quote.PaymentInstructions[1].AccountOrWalletInfo.PayloadToSign)))
	return r.send("POST", "/quotes/"+quote.ID+"/execute", "", "Grid-Wallet-Signature", stamp)
}

func TestAWalletHasAnAccountForEachCurrency(t *testing.T) {
	bothStores(t, Config{Protocol: Latest, Accounts: 3, Currencies: []string{"ousd", "USDC"}}, func(r rig) {
		_, key := r.login()
		ousd := r.accountIn("OUSD", 0)
		r.want(r.pay(key, ousd), 200, `"sendingCurrency":{"code":"OUSD"`)
		all := r.count(r.send("GET", "/internal-accounts", ""), 9)
		r.want(all, 200, `"balance":{"amount":4000000,"currency":{"code":"OUSD"`)
		if strings.Count(all.raw, `"balance":{"amount":0,`) != 8 {
			r.Errorf("another balance changed: %s", all.raw)
		}
		r.delegate(key, ousd, `"cardId":"Card:1"`)
		for _, what := range []string{"credentials", "sessions", "delegated-keys"} {
			r.count(r.list(what, AccountID), 1)
			r.count(r.list(what, ousd), 1)
		}

		for limit := 1; limit <= 5; limit++ {
			path := fmt.Sprintf("/internal-accounts?limit=%d", limit)
			page := r.send("GET", path, "")
			paged := page.Data
			for page.NextCursor != "" {
				page = r.send("GET", path+"&cursor="+page.NextCursor, "")
				paged = append(paged, page.Data...)
			}
			if !slices.Equal(paged, all.Data) || page.TotalCount != 9 {
				r.Errorf("pages of %d have %v, of %d", limit, paged, page.TotalCount)
			}
		}
	})
}

func TestSignersPerAccount(t *testing.T) {
	const text = `
listPerAccount: true
stampPerAccount: true
accounts:
  - email: kim@example.com
    currencies: [{code: OUSD, balance: 7}]
    credentials: [{type: EMAIL_OTP, currency: OUSD}, {type: PASSKEY, sessions: 2}]
    delegatedKeys: [{currency: OUSD}]
`
	config := Config{Protocol: Latest, WaitingCurrencies: []string{"USDC"}, Seed: must(ParseSeed([]byte(text)))}
	bothStores(t, config, func(r rig) {
		usdb := r.accountIn("USDB", 1)
		ousd := r.accountIn("OUSD", 1)
		r.want(r.send("GET", "/internal-accounts?currency=OUSD", ""), 200, `"amount":7,`)
		r.count(r.list("delegated-keys", usdb), 0)
		r.count(r.list("delegated-keys", ousd), 1)
		passkey := r.count(r.list("credentials", usdb), 1).Data[0].ID
		_, key := r.as(r.count(r.list("credentials", ousd), 1).Data[0].ID).login()
		r.count(r.list("sessions", ousd), 1)
		session := r.count(r.list("sessions", usdb), 2).Data[0].ID

		const private = `{"privateEnabled":true}`
		r.want(r.signed(key, "PATCH", "/internal-accounts/"+ousd, private), 200, ousd)
		r.want(r.signed(key, "PATCH", "/internal-accounts/"+usdb, private), 401, "WALLET_SIGNATURE_INVALID")
		r.want(r.signed(key, "DELETE", "/auth/credentials/"+passkey, ""), 401, "WALLET_SIGNATURE_INVALID")
		r.want(r.signed(key, "DELETE", "/auth/sessions/"+session, ""), 401, "WALLET_SIGNATURE_INVALID")

		_, key = r.login()
		r.want(r.pay(key, r.accountIn("OUSD", 0)), 401, "WALLET_SIGNATURE_INVALID")
		r.want(r.signed(key, "POST", "/internal-accounts/"+r.accountIn("USDC", 0)+"/provision", ""), 200, `["USDC"]`)
	})
}

func TestProvision(t *testing.T) {
	bothStores(t, Config{Protocol: Latest, Accounts: 2, WaitingCurrencies: []string{"OUSD"}}, func(r rig) {
		_, key := r.login()
		ousd := r.accountIn("OUSD", 0)
		r.want(r.send("GET", "/internal-accounts", ""), 200, `"status":"PENDING","provisioningRequired":true`)
		r.want(r.send("POST", "/sandbox/internal-accounts/"+ousd+"/fund", `{"amount":1}`), 400, "is waiting")

		challenge := r.want(r.send("POST", provisionPath, ""), 202, `"accountIds":["`+ousd+`"],"currencies":["OUSD"]`)
		r.want(challenge, 202, "ACTIVITY_TYPE_CREATE_WALLET_ACCOUNTS")
		_, stranger := r.as(r.list("credentials", r.accountIn("USDB", 1)).Data[0].ID).login()
		r.want(r.send("POST", provisionPath, "", stamped(stranger, challenge)...), 401, "WALLET_SIGNATURE_INVALID")

		must(0, r.e.AddCurrency(r.Context(), "USDC")) // The stamp does not cover this one.
		headers := stamped(key, challenge)
		r.fault("POST", "/internal-accounts/*/provision", `"processing"`)
		r.want(r.send("POST", provisionPath, "", headers...), 200, "PROCESSING")
		done := r.want(r.send("POST", provisionPath, "", headers...), 200, `"provisionedCurrencies":["OUSD"]`)
		r.advance(challengeLife + time.Minute)
		r.want(r.send("POST", provisionPath, "", headers...), 200, done.raw)
		r.want(r.pay(key, ousd), 200, "OUSD")

		r.want(r.signed(key, "POST", provisionPath, ""), 200, `"provisionedCurrencies":["USDC"]`)
		r.want(r.send("POST", provisionPath, ""), 200, `"provisionedAccountIds":[],"provisionedCurrencies":[]`)

		_, later := r.open(`"customerType":"INDIVIDUAL","email":"later@example.com"`)
		r.want(r.send("POST", "/internal-accounts/"+later+"/provision", ""), 200, `"code":"USDC"`)
		_, walletless := r.open(`"customerType":"INDIVIDUAL"`)
		r.want(r.send("POST", "/internal-accounts/"+walletless+"/provision", ""), 409, "WALLET_NOT_PROVISIONED")
	})
}

func TestOlderKeysBlockProvisioning(t *testing.T) {
	bothStores(t, december(), func(r rig) {
		_, key := r.login()
		card := r.delegate(key, AccountID, `"cardId":"Card:1"`)
		agent := r.delegate(key, AccountID, `"agentId":"Agent:1"`)
		const pending = `{"cardId":"Card:2","nickname":"N","internalAccountId":"` + AccountID + `"}`
		r.want(r.signed(key, "POST", "/auth/delegated-keys", pending), 202, "")
		r.want(r.send("POST", "/_emulator/currencies", `{"code":"OUSD"}`), 200, `"code":"OUSD"`)
		r.want(r.send("POST", "/_emulator/currencies", `{"code":"OUSD"}`), 400, "already has OUSD")

		r.want(r.send("POST", provisionPath, ""), 409, `"cardIds":["Card:1","Card:2"]`)
		r.advance(challengeLife) // The pending key's authorization expires.
		r.want(r.send("POST", provisionPath, ""), 409,
			fmt.Sprintf(`"details":{"delegatedKeyIds":[%q,%q],"cardIds":["Card:1"],"agentIds":["Agent:1"]}`, card, agent))
		r.want(r.send("DELETE", "/auth/delegated-keys/"+agent, ""), 204, "")
		r.want(r.send("POST", provisionPath, ""), 409, `"agentIds":[]`)
		r.want(r.send("DELETE", "/auth/delegated-keys/"+card, ""), 204, "")
		r.delegate(key, AccountID, `"cardId":"Card:1"`)
		r.want(r.send("POST", provisionPath, ""), 409, "OPERATION_IN_PROGRESS")
		r.want(r.signed(key, "POST", provisionPath, ""), 200, `"provisionedCurrencies":["OUSD"]`)

		r.want(r.send("POST", "/_emulator/reset", ""), 200, "")
		r.count(r.send("GET", "/internal-accounts", ""), 2) // one for each customer
	})
}

func TestBadCurrencies(t *testing.T) {
	for want, config := range map[string]Config{
		"need protocol 2026-12":  {Currencies: []string{"OUSD"}},
		"needs protocol 2026-12": {ListPerAccount: true},
		`not "US D"`:             {Protocol: Latest, Currencies: []string{"US D"}},
		"a letter and then":      {Protocol: Latest, Currencies: []string{"1INCH"}},
		"USDB cannot be waiting": {Protocol: Latest, WaitingCurrencies: []string{"usdb"}},
	} {
		if _, err := New(config); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
