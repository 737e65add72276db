package seed

import (
	"cmp"
	"fmt"

	"gridauth/pkg/emulator/internal/model"
)

// addCards gives an account the cards that its entry lists.
func (b builder) addCards(account *model.Account, entries []entry, accountName string) error {
	for i, e := range entries {
		var problems model.FieldErrors
		created := e.createdAt(account.CreatedAt, b.now, &problems)
		card := &model.Card{
			ID:        cmp.Or(e.text("id"), FixedID("Card", fmt.Sprintf("%s-card%d", accountName, i+1))),
			AccountID: b.madeOn(e, account, &problems),
			Status:    cmp.Or(e.constant("status"), "ACTIVE"),
			CreatedAt: created,
			UpdatedAt: created,
		}
		problems.Require(b.platform.Protocol != model.May2026, "cards", "are not in protocol 2026-05")
		problems.Require(account.Card(card.ID) == nil, "id", "is that of another card")
		problems.OneOf("status", card.Status, "ACTIVE", "FROZEN", "CLOSED")
		if problems != nil {
			return e.firstError(problems)
		}
		account.Cards = append(account.Cards, card)
	}
	return nil
}

// addAgents gives an account the agents that its entry lists.
func (b builder) addAgents(account *model.Account, entries []entry, accountName string) error {
	for i, e := range entries {
		var problems model.FieldErrors
		created := e.createdAt(account.CreatedAt, b.now, &problems)
		agent := &model.Agent{
			ID:        cmp.Or(e.text("id"), FixedID("Agent", fmt.Sprintf("%s-%d", accountName, i+1))),
			Name:      cmp.Or(e.text("name"), "Agent"),
			Paused:    e.boolean("isPaused", false, &problems),
			CreatedAt: created,
			UpdatedAt: created,
		}
		problems.Require(b.platform.Protocol != model.May2026, "agents", "are not in protocol 2026-05")
		problems.Require(account.Agent(agent.ID) == nil, "id", "is that of another agent")
		if problems != nil {
			return e.firstError(problems)
		}
		account.Agents = append(account.Agents, agent)
	}
	return nil
}
