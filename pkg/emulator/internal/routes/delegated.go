package routes

import (
	"cmp"
	"net/http"
	"strings"
	"unicode/utf8"

	"gridauth/pkg/emulator/internal/model"
)

type delegateRequest struct {
	CardID    string `json:"cardId"`
	AgentID   string `json:"agentId"`
	AccountID string `json:"internalAccountId"`
	Nickname  string `json:"nickname"`
}

// createDelegatedKey takes two stamps. The first makes the key, which stays
// PENDING until the second grants its policy. The emulator has no cards or
// agents, so any id of one will do.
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
	for _, other := range account.DelegatedKeys {
		sameHolder := other.CardID == body.CardID && other.AgentID == body.AgentID
		if sameHolder && other.Revocable() && other.ID != id {
			return conflict("this card or agent already has a delegated key")
		}
	}

	publicKey := deriveKey(id).Public().Compressed()
	ruleFor := func(activityName string) stampRule {
		return stampRule{
			payload: activityPayload(account, activityName, parameters{PublicKey: publicKey}),
			signer:  x.anySession(account),
			memo:    id,
		}
	}
	key := account.DelegatedKey(id)
	if key == nil {
		if answer := x.requireStamp(ruleFor("CREATE_USERS_V3")); answer != nil {
			return answer
		}
		key = x.newDelegatedKey(id, publicKey, body)
		account.DelegatedKeys = append(account.DelegatedKeys, key)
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
	nicknameLength := utf8.RuneCountInString(body.Nickname)

	var problems model.FieldErrors
	problems.Require(forCard != forAgent, "cardId", "is required, unless under 2026-12 agentId is given in its place")
	problems.Require(body.AccountID != "", "internalAccountId", "is required")
	problems.Require(nicknameLength >= 1 && nicknameLength <= 256, "nickname", "must be 1 to 256 characters")
	return body, badFields(problems)
}

func (x *exchange) newDelegatedKey(id, publicKey string, body delegateRequest) *model.DelegatedKey {
	key := &model.DelegatedKey{
		ID:        id,
		CardID:    body.CardID,
		AgentID:   body.AgentID,
		AccountID: body.AccountID,
		PublicKey: publicKey,
		Nickname:  body.Nickname,
		Status:    "PENDING",
		CreatedAt: x.timestamp(),
		UpdatedAt: x.timestamp(),
	}
	if key.CardID != "" {
		key.FundingSourceID = "CardFundingSource:" + strings.TrimPrefix(key.CardID, "Card:")
	}
	return key
}

func (x *exchange) listDelegatedKeys() *reply {
	accountID := x.query.Get("accountId")
	sourceID := x.query.Get("fundingSourceId")
	if accountID == "" && sourceID == "" {
		return invalid("accountId or fundingSourceId is required")
	}
	var keys []*model.DelegatedKey
	for _, account := range x.LookUp(cmp.Or(accountID, model.FundingSourceKey(sourceID))) {
		for _, key := range account.DelegatedKeys {
			if passesFilter(accountID, key.AccountID) && passesFilter(sourceID, key.FundingSourceID) {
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

func (x *exchange) revokeDelegatedKey() *reply {
	key := x.AccountWith(x.id).DelegatedKey(x.id)
	if key == nil {
		return notFound("delegated key")
	}
	if !key.Revocable() {
		return invalid("the delegated key is not ACTIVE")
	}
	key.Status = "REVOKED"
	key.UpdatedAt = x.timestamp()
	return noContent()
}
