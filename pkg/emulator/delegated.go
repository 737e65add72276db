package emulator

import (
	"cmp"
	"net/http"
	"strings"
	"time"
	"unicode/utf8"
)

type delegatedKey struct {
	ID              string    `json:"id"`
	CardID          string    `json:"cardId,omitempty"`
	AgentID         string    `json:"agentId,omitempty"`
	FundingSourceID string    `json:"fundingSourceId,omitempty"`
	AccountID       string    `json:"accountId"`
	PublicKey       string    `json:"publicKey"`
	Nickname        string    `json:"nickname"`
	Status          string    `json:"status"`
	CreatedAt       time.Time `json:"createdAt"`
	UpdatedAt       time.Time `json:"updatedAt"`
}

func (x *exchange) delegatedKey(id string) *delegatedKey {
	return find(x.owner(id).DelegatedKeys, func(k *delegatedKey) bool { return k.ID == id })
}

// live reports whether a key can be revoked. A live key also stands in the way of another.
func (k *delegatedKey) live() bool {
	return k.Status == "ACTIVE" || k.Status == "PENDING" && k.AgentID != ""
}

// createDelegatedKey takes two stamps: the first makes the key, which stays
// PENDING until the second grants its policy. The emulator has no cards or
// agents, so any id of one will do.
func (x *exchange) createDelegatedKey() reply {
	body, refusal, ok := parse[struct {
		CardID    string `json:"cardId"`
		AgentID   string `json:"agentId"`
		AccountID string `json:"internalAccountId"`
		Nickname  string `json:"nickname"`
	}](x)
	if ok && !x.december() {
		body.AgentID = ""
		refusal, ok = x.takes("cardId internalAccountId nickname")
	}
	id := newID("DelegatedKey")
	if x.retry != nil {
		id = x.retry.Memo
	}
	var bad fieldErrors
	bad.unless((body.CardID == "") != (body.AgentID == ""), "cardId", "is required, unless under 2026-12 agentId is given in its place")
	bad.unless(body.AccountID != "", "internalAccountId", "is required")
	bad.unless(body.Nickname != "" && utf8.RuneCountInString(body.Nickname) <= 256, "nickname", "must be 1 to 256 characters")
	a := x.account(body.AccountID)
	switch {
	case !ok:
		return refusal
	case bad != nil:
		return bad.refusal()
	case a == nil:
		return notFound("internal account")
	case find(a.DelegatedKeys, func(k *delegatedKey) bool {
		return k.CardID == body.CardID && k.AgentID == body.AgentID && k.live() && k.ID != id
	}) != nil:
		return conflict("this card or agent already has a delegated key")
	}
	public := deriveKey(id).Public().Compressed()
	step := func(name string) demand {
		return demand{memo: id, payload: activity(a, name, parameters{PublicKey: public}), accept: x.bySession(a)}
	}
	key := x.delegatedKey(id)
	if key == nil {
		if answer, ok := x.require(step("CREATE_USERS_V3")); !ok {
			return answer
		}
		key = &delegatedKey{
			ID: id, CardID: body.CardID, AgentID: body.AgentID, AccountID: a.ID,
			PublicKey: public, Nickname: body.Nickname, Status: "PENDING", CreatedAt: x.timestamp(), UpdatedAt: x.timestamp(),
		}
		if key.CardID != "" {
			key.FundingSourceID = "CardFundingSource:" + strings.TrimPrefix(key.CardID, "Card:")
		}
		a.DelegatedKeys = append(a.DelegatedKeys, key)
	} else if key.Status == "REVOKED" {
		return conflict("the delegated key was revoked before its policy was granted")
	}
	if answer, ok := x.require(step("CREATE_POLICIES")); !ok {
		return answer
	}
	key.Status, key.UpdatedAt = "ACTIVE", x.timestamp()
	return respond(http.StatusCreated, key)
}

func (x *exchange) listDelegatedKeys() reply {
	accountID, sourceID := x.query.Get("accountId"), x.query.Get("fundingSourceId")
	if accountID == "" && sourceID == "" {
		return invalid("accountId or fundingSourceId is required")
	}
	var keys []*delegatedKey
	for _, a := range x.lookUp(cmp.Or(accountID, fundingKey(sourceID))) {
		for _, k := range a.DelegatedKeys {
			if (accountID == "" || k.AccountID == accountID) && (sourceID == "" || k.FundingSourceID == sourceID) {
				keys = append(keys, k)
			}
		}
	}
	return respondList(keys)
}

func (x *exchange) getDelegatedKey() reply {
	if key := x.delegatedKey(x.id); key != nil {
		return respond(http.StatusOK, key)
	}
	return notFound("delegated key")
}

func (x *exchange) revokeDelegatedKey() reply {
	key := x.delegatedKey(x.id)
	if key == nil {
		return notFound("delegated key")
	}
	if !key.live() {
		return invalid("the delegated key is not ACTIVE")
	}
	key.Status, key.UpdatedAt = "REVOKED", x.timestamp()
	return noContent()
}
