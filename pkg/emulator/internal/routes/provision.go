package routes

import (
	"net/http"
	"slices"
	"strings"

	"gridauth/pkg/emulator/internal/model"
)

// provision opens all of a customer's waiting accounts with one stamp. The
// challenge's memo has their currencies, so that the stamp opens only what it was asked for.
func (x *exchange) provision() *reply {
	account := x.Account(x.id)
	if account == nil {
		return notFound("internal account")
	}
	if refusal := x.allowFields(); refusal != nil {
		return refusal
	}
	if !account.HasWallet() {
		return noWallet("the customer has no wallet yet")
	}
	if x.answering == nil {
		return x.challengeProvision(account)
	}

	challenge := x.answering
	if refusal := x.checkStamp(provisionPayload(account, challenge), x.walletsSession(account)); refusal != nil {
		return refusal
	}
	if challenge.Reply != nil {
		return &reply{status: http.StatusOK, body: challenge.Reply}
	}
	if processing := x.stillProcessing(); processing != nil {
		return processing
	}
	var opened []*model.CurrencyAccount
	for _, waiting := range waitingAccounts(account) {
		if slices.Contains(strings.Fields(challenge.Memo), waiting.Code()) {
			waiting.Waiting = false
			waiting.OlderKeys = nil
			waiting.UpdatedAt = x.timestamp()
			opened = append(opened, waiting)
		}
	}
	answer := x.respondProvisioned(account, opened)
	challenge.Reply = answer.body
	return answer
}

// challengeProvision answers the first request.
func (x *exchange) challengeProvision(account *model.Account) *reply {
	waiting := waitingAccounts(account)
	if len(waiting) == 0 {
		return x.respondProvisioned(account, nil)
	}
	if refusal := x.checkOlderKeys(account, waiting); refusal != nil {
		return refusal
	}
	type accepted struct {
		challengeView
		AccountIDs []string `json:"accountIds"`
		Currencies []string `json:"currencies"`
	}
	ids, codes := idsAndCodes(waiting)
	challenge := x.issueChallenge(x.binding(), strings.Join(codes, " "))
	return respond(http.StatusAccepted, accepted{
		challengeView: viewChallenge("", provisionPayload(account, challenge), challenge),
		AccountIDs:    ids,
		Currencies:    codes,
	})
}

// checkOlderKeys refuses while a delegated key from before a waiting currency is in the way.
func (x *exchange) checkOlderKeys(account *model.Account, waiting []*model.CurrencyAccount) *reply {
	blocking := &blockingKeys{KeyIDs: []string{}, CardIDs: []string{}, AgentIDs: []string{}}
	anyRevoked := false
	for _, key := range account.DelegatedKeys {
		isOlder := slices.ContainsFunc(waiting, func(c *model.CurrencyAccount) bool {
			return slices.Contains(c.OlderKeys, key.ID)
		})
		if !isOlder {
			continue
		}
		authorizationExpired := !x.now.Before(key.CreatedAt.Add(model.ChallengeLife))
		switch {
		case key.Status == "REVOKED":
			anyRevoked = true
		case key.Status == "ACTIVE" || !authorizationExpired:
			blocking.add(key)
		}
	}
	if len(blocking.KeyIDs) > 0 {
		refusal := refuse(http.StatusConflict, "DELEGATED_KEYS_REISSUE_REQUIRED",
			"the listed delegated keys must be revoked and made again before the wallet gains a network")
		refusal.keys = blocking
		return refusal
	}
	if anyRevoked {
		// Grid does not say how long it takes to clean up. Here it takes one request, so that no test need wait.
		for _, each := range waiting {
			each.OlderKeys = nil
		}
		return refuse(http.StatusConflict, "OPERATION_IN_PROGRESS",
			"a revoked delegated key is still being cleaned up: try again")
	}
	return nil
}

// blockingKeys are the details of DELEGATED_KEYS_REISSUE_REQUIRED.
type blockingKeys struct {
	KeyIDs   []string `json:"delegatedKeyIds"`
	CardIDs  []string `json:"cardIds"`
	AgentIDs []string `json:"agentIds"`
}

func (b *blockingKeys) add(key *model.DelegatedKey) {
	b.KeyIDs = append(b.KeyIDs, key.ID)
	if key.CardID != "" && !slices.Contains(b.CardIDs, key.CardID) {
		b.CardIDs = append(b.CardIDs, key.CardID)
	}
	if key.AgentID != "" && !slices.Contains(b.AgentIDs, key.AgentID) {
		b.AgentIDs = append(b.AgentIDs, key.AgentID)
	}
}

func (x *exchange) respondProvisioned(account *model.Account, opened []*model.CurrencyAccount) *reply {
	type provisioned struct {
		AccountIDs []string      `json:"provisionedAccountIds"`
		Currencies []string      `json:"provisionedCurrencies"`
		Accounts   []accountView `json:"accounts"`
	}
	ids, codes := idsAndCodes(opened)
	answer := provisioned{AccountIDs: ids, Currencies: codes}
	for _, each := range account.CurrencyAccounts() {
		answer.Accounts = append(answer.Accounts, x.viewAccount(account, each))
	}
	return respond(http.StatusOK, answer)
}

// provisionPayload returns the activity that adds an address to the wallet for each currency of the challenge.
// Grid does not document it, so it follows Turnkey's.
func provisionPayload(account *model.Account, challenge *model.Challenge) string {
	params := parameters{WalletID: account.WalletID()}
	for _, code := range strings.Fields(challenge.Memo) {
		index := slices.Index(account.CurrencyAccounts(), account.AccountIn(code))
		params.Accounts = append(params.Accounts, ethereumAccount(index))
	}
	build := activityPayload(account, "CREATE_WALLET_ACCOUNTS", params)
	return build(challenge)
}

func waitingAccounts(account *model.Account) []*model.CurrencyAccount {
	var waiting []*model.CurrencyAccount
	for _, each := range account.OtherAccounts {
		if each.Waiting {
			waiting = append(waiting, each)
		}
	}
	return waiting
}

// idsAndCodes returns lists that are never nil, since Grid sends [].
func idsAndCodes(accounts []*model.CurrencyAccount) (ids, codes []string) {
	ids = []string{}
	codes = []string{}
	for _, each := range accounts {
		ids = append(ids, each.ID)
		codes = append(codes, each.Code())
	}
	return ids, codes
}

// checkOpen refuses to move money through an account that is blocked or waiting.
func checkOpen(account *model.CurrencyAccount) *reply {
	if account.Blocked != "" {
		return invalid("the account is " + account.Blocked + ", so it cannot send or receive payments")
	}
	if account.Waiting {
		return invalid("the " + account.Code() + " account is waiting: open it with POST /internal-accounts/{id}/provision")
	}
	return nil
}
