package routes

import (
	"cmp"
	"net/http"

	"gridauth/pkg/emulator/internal/model"
)

type delegateRequest struct {
	CardID    string `json:"cardId"`
	AgentID   string `json:"agentId"`
	AccountID string `json:"internalAccountId"`
	Nickname  string `json:"nickname"`
}

// createDelegatedKey takes two stamps. The first makes the key, which stays
// PENDING until the second grants its policy. Any id of a card or an agent will do.
func (x *exchange) createDelegatedKey() *reply {
	// The key's id is chosen at the first request, and each challenge passes it on.
	id := newID("DelegatedKey")
	if x.answering != nil {
		id = x.answering.Memo
	}
	body, refusal := x.readDelegateRequest()
	if refusal != nil {
		return refusal
	}
	account := x.Account(body.AccountID)
	if account == nil {
		return notFound("internal account")
	}
	if refusal := checkOpen(account.AccountByID(body.AccountID)); refusal != nil {
		return refusal
	}
	wanted := x.newDelegatedKey(id, body)
	if account.HasRivalOf(wanted) {
		return conflict("this card or agent already has a delegated key")
	}

	ruleFor := func(activityName string) stampRule {
		return stampRule{
			payload: activityPayload(account, activityName, parameters{PublicKey: wanted.PublicKey}),
			signer:  x.anySession(account, body.AccountID),
			memo:    id,
		}
	}
	key := account.DelegatedKey(id)
	if key == nil {
		if answer := x.requireStamp(ruleFor("CREATE_USERS_V3")); answer != nil {
			return answer
		}
		key = wanted
		account.AddDelegatedKey(key)
	}
	if key.Status == "REVOKED" {
		return conflict("the delegated key was revoked before its policy was granted")
	}
	if answer := x.requireStamp(ruleFor("CREATE_POLICIES")); answer != nil {
		return answer
	}
	key.Status = "ACTIVE"
	key.UpdatedAt = x.timestamp()
	return respond(http.StatusCreated, key)
}

func (x *exchange) readDelegateRequest() (delegateRequest, *reply) {
	body, refusal := parseBody[delegateRequest](x)
	if refusal != nil {
		return body, refusal
	}
	if !x.December() {
		body.AgentID = ""
		if refusal := x.allowFields("cardId", "internalAccountId", "nickname"); refusal != nil {
			return body, refusal
		}
	}
	forCard := body.CardID != ""
	forAgent := body.AgentID != ""

	var problems model.FieldErrors
	problems.Require(forCard != forAgent, "cardId", "is required, unless under 2026-12 agentId is given in its place")
	problems.Require(body.AccountID != "", "internalAccountId", "is required")
	problems.Require(model.IsKeyNickname(body.Nickname), "nickname", model.KeyNicknameRule)
	return body, badFields(problems)
}

func (x *exchange) newDelegatedKey(id string, body delegateRequest) *model.DelegatedKey {
	return &model.DelegatedKey{
		ID:              id,
		CardID:          body.CardID,
		AgentID:         body.AgentID,
		AccountID:       body.AccountID,
		FundingSourceID: model.FundingSourceOf(body.CardID),
		PublicKey:       model.DeriveKey(id).Public().Compressed(),
		Nickname:        body.Nickname,
		Status:          "PENDING",
		CreatedAt:       x.timestamp(),
		UpdatedAt:       x.timestamp(),
	}
}

func (x *exchange) listDelegatedKeys() *reply {
	accountID := x.query.Get("accountId")
	sourceID := x.query.Get("fundingSourceId")
	if accountID == "" && sourceID == "" {
		return invalid("accountId or fundingSourceId is required")
	}
	var keys []*model.DelegatedKey
	for _, account := range x.LookUp(cmp.Or(accountID, model.FundingSourceKey(sourceID))) {
		if accountID != "" && account.AccountByID(accountID) == nil {
			continue // The id is that of something else, such as the customer.
		}
		for _, key := range account.DelegatedKeys {
			listed := accountID == "" || x.listedUnder(key.AccountID, accountID)
			if listed && passesFilter(sourceID, key.FundingSourceID) {
				keys = append(keys, key)
			}
		}
	}
	return respondList(keys)
}

func (x *exchange) getDelegatedKey() *reply {
	key := x.AccountWith(x.id).DelegatedKey(x.id)
	if key == nil {
		return notFound("delegated key")
	}
	return respond(http.StatusOK, key)
}

// revokeDelegatedKey revokes a signer. One that several cards share goes for them all, and may be revoked again.
func (x *exchange) revokeDelegatedKey() *reply {
	account := x.AccountWith(x.id)
	key := account.DelegatedKey(x.id)
	if key == nil {
		return notFound("delegated key")
	}
	sharing := account.KeysOfSigner(key.PublicKey)
	if key.Status == "REVOKED" && len(sharing) > 1 {
		return noContent()
	}
	if !key.Revocable() {
		return invalid("the delegated key is not ACTIVE")
	}
	for _, each := range sharing {
		each.Status = "REVOKED"
		each.UpdatedAt = x.timestamp()
	}
	return noContent()
}
