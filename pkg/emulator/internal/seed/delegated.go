package seed

import (
	"cmp"
	"fmt"

	"gridauth/pkg/emulator/internal/model"
)

// addDelegatedKeys gives an account the delegated keys that its entry lists.
func (b builder) addDelegatedKeys(account *model.Account, entries []entry, accountName string) error {
	for i, e := range entries {
		name := fmt.Sprintf("%s-%d", accountName, i+1)
		key, problems := b.buildDelegatedKey(e, account, name)
		if problems != nil {
			return e.firstError(problems)
		}
		if key.Status != "REVOKED" && account.HasRivalOf(key) {
			return errorAtLine(e.line, "%s already has a delegated key", cmp.Or(key.CardID, key.AgentID))
		}
		sharing := account.KeysOfSigner(key.PublicKey)
		if len(sharing) > 0 && sharing[0].Status != key.Status {
			return errorAtLine(e.lineOf("status"), "the keys of one signer must have the same status")
		}
		account.AddDelegatedKey(key)
	}
	return nil
}

// buildDelegatedKey makes the key of an entry. It is an active one for a card, unless the entry says otherwise.
func (b builder) buildDelegatedKey(
	e entry, account *model.Account, name string,
) (*model.DelegatedKey, model.FieldErrors) {
	var problems model.FieldErrors
	created := e.createdAt(account.CreatedAt, b.now, &problems)
	key := &model.DelegatedKey{
		ID:        FixedID("DelegatedKey", name),
		CardID:    e.text("cardId"),
		AgentID:   e.text("agentId"),
		AccountID: b.madeOn(e, account, &problems),
		Nickname:  cmp.Or(e.text("nickname"), "Agent"),
		Status:    cmp.Or(e.constant("status"), "ACTIVE"),
		CreatedAt: created,
		UpdatedAt: created,
	}
	if key.AgentID == "" {
		key.CardID = cmp.Or(key.CardID, FixedID("Card", name))
		key.Nickname = cmp.Or(e.text("nickname"), "Card")
	}
	signer := key.ID
	if e.text("signer") != "" {
		signer = account.ID + " " + e.text("signer")
	}
	key.PublicKey = model.DeriveKey(signer).Public().Compressed()
	key.FundingSourceID = model.FundingSourceOf(key.CardID)

	problems.Require(b.platform.Protocol != model.May2026, "delegatedKeys", "are not in protocol 2026-05")
	problems.Require(account.HasWallet(), "delegatedKeys", "need a wallet: give the account an email or a credential")
	problems.Require(key.AgentID == "" || b.platform.December(), "agentId", "needs protocol "+string(model.December2026))
	problems.Require(key.AgentID == "" || key.CardID == "", "agentId", "cannot be given with cardId")
	problems.Require(key.AgentID == "" || e.text("signer") == "", "signer", "is only for a card's key")
	problems.Require(model.IsKeyNickname(key.Nickname), "nickname", model.KeyNicknameRule)
	problems.OneOf("status", key.Status, "ACTIVE", "PENDING", "REVOKED")
	return key, problems
}
