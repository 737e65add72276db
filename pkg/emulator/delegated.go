package emulator

import (
	"net/http"
	"strings"
	"time"
	"unicode/utf8"
)

type delegatedKey struct {
	ID              string    `json:"id"`
	CardID          string    `json:"cardId"`
	FundingSourceID string    `json:"fundingSourceId"`
	AccountID       string    `json:"accountId"`
	PublicKey       string    `json:"publicKey"`
	Nickname        string    `json:"nickname"`
	Status          string    `json:"status"`
	CreatedAt       time.Time `json:"createdAt"`
	UpdatedAt       time.Time `json:"updatedAt"`
}

func (x *exchange) delegatedKey(id string) *delegatedKey {
	if a := x.owners[id]; a != nil {
		return find(a.DelegatedKeys, func(k *delegatedKey) bool { return k.ID == id })
	}
	return nil
}

// createDelegatedKey takes two stamps: the first makes the key, which stays
// PENDING until the second grants its policy. The emulator has no cards, so any
// card id will do.
func (x *exchange) createDelegatedKey() reply {
	body, refusal, ok := parse[struct {
		CardID    string `json:"cardId"`
		AccountID string `json:"internalAccountId"`
		Nickname  string `json:"nickname"`
	}](x)
	a := x.account(body.AccountID)
	switch {
	case !ok:
		return refusal
	case body.CardID == "" || body.AccountID == "" || body.Nickname == "" || utf8.RuneCountInString(body.Nickname) > 256:
		return invalid("cardId, internalAccountId and a nickname of 1 to 256 characters are required")
	case a == nil:
		return notFound("internal account")
	case find(a.DelegatedKeys, func(k *delegatedKey) bool { return k.CardID == body.CardID && k.Status == "ACTIVE" }) != nil:
		return conflict("this card already has an active delegated key")
	}
	id := newID("DelegatedKey")
	if x.retry != nil {
		id = x.retry.Memo
	}
	public := deriveKey(id).Public().Compressed()
	step := func(name string) demand {
		return demand{memo: id, payload: activity(a, name, parameters{PublicKey: public}), accept: x.bySession(a, "")}
	}
	key := x.delegatedKey(id)
	if key == nil {
		if answer, ok := x.require(step("CREATE_USERS_V3")); !ok {
			return answer
		}
		key = &delegatedKey{
			ID: id, CardID: body.CardID, FundingSourceID: "CardFundingSource:" + strings.TrimPrefix(body.CardID, "Card:"), AccountID: a.ID,
			PublicKey: public, Nickname: body.Nickname, Status: "PENDING", CreatedAt: x.timestamp(), UpdatedAt: x.timestamp(),
		}
		a.DelegatedKeys = append(a.DelegatedKeys, key)
		x.owners[id] = a
	}
	if answer, ok := x.require(step("CREATE_POLICIES")); !ok {
		return answer
	}
	key.Status, key.UpdatedAt = "ACTIVE", x.timestamp()
	return respond(http.StatusCreated, key)
}

func (x *exchange) listDelegatedKeys() reply {
	query := x.request.URL.Query()
	accountID, sourceID := query.Get("accountId"), query.Get("fundingSourceId")
	if accountID == "" && sourceID == "" {
		return invalid("accountId or fundingSourceId is required")
	}
	var keys []*delegatedKey
	for _, a := range x.Accounts {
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
	if key.Status != "ACTIVE" {
		return invalid("the delegated key is not ACTIVE")
	}
	key.Status, key.UpdatedAt = "REVOKED", x.timestamp()
	return noContent()
}
