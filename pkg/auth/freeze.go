package auth

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"sync"

	"gridauth/pkg/grid"
)

// A Spender is a card or an agent, which spends from a wallet with no session. API credentials alone
// can stop one, and that can be undone. It has one of Card and Agent.
type Spender struct {
	Card  *grid.Card
	Agent *grid.Agent
}

// ID returns the card's or the agent's.
func (s Spender) ID() string {
	if s.Card != nil {
		return s.Card.ID
	}
	return s.Agent.ID
}

// Stopped reports a card that is frozen or closed, or an agent that is paused.
func (s Spender) Stopped() bool {
	if s.Card != nil {
		return s.Card.Stopped()
	}
	return s.Agent.Paused
}

// Spenders returns the cards and agents of the account's customer that can spend from its wallet. keys are
// the wallet's delegated keys, which may name some that the lists lack. Nobody else's is returned.
// With an error for cards or for agents, there may be more of those.
func (a *Account) Spenders(ctx context.Context, keys []grid.DelegatedKey) (all []Spender, cardsErr, agentsErr error) {
	customerID := a.CustomerID()
	if customerID == "" {
		err := errors.New("the account's customer is not known")
		return nil, err, err
	}
	keys = filter(keys, func(k grid.DelegatedKey) bool { return !k.Revoked() })
	var (
		cards   []grid.Card
		agents  []grid.Agent
		reading sync.WaitGroup
	)
	reading.Go(func() { cards, cardsErr = a.cards(ctx, keys) })
	reading.Go(func() { agents, agentsErr = a.agents(ctx, customerID, keys) })
	reading.Wait()

	for _, card := range cards {
		if card.CustomerID == customerID {
			all = append(all, Spender{Card: &card})
		} else if !card.Stopped() {
			cardsErr = cmp.Or(cardsErr, errOtherCustomers(card.ID))
		}
	}
	for _, agent := range agents {
		if agent.CustomerID == customerID {
			all = append(all, Spender{Agent: &agent})
		} else if !agent.Paused {
			agentsErr = cmp.Or(agentsErr, errOtherCustomers(agent.ID))
		}
	}
	return all, cardsErr, agentsErr
}

func errOtherCustomers(id string) error {
	return fmt.Errorf("%s can spend from the wallet, but is another customer's, so it is left as it is", id)
}

func (a *Account) cards(ctx context.Context, keys []grid.DelegatedKey) ([]grid.Card, error) {
	list := func(ctx context.Context, accountID string) ([]grid.Card, error) {
		return listOrNone(a.client.Cards(ctx, accountID))
	}
	cardID := func(c grid.Card) string { return c.ID }
	// A list that fails is no reason to leave the cards of the others able to spend.
	lists, errs := readEach(ctx, a.wallet, list)
	cards := unique(lists, cardID)
	err := cmp.Or(errs...)
	for _, k := range keys {
		var namedErr error
		cards, namedErr = addNamed(ctx, cards, k.CardID, cardID, a.client.Card)
		err = cmp.Or(err, namedErr)
	}
	return cards, err
}

func (a *Account) agents(ctx context.Context, customerID string, keys []grid.DelegatedKey) ([]grid.Agent, error) {
	agents, err := listOrNone(a.client.Agents(ctx, customerID))
	for _, k := range keys {
		var namedErr error
		agents, namedErr = addNamed(ctx, agents, k.AgentID, func(agent grid.Agent) string { return agent.ID }, a.client.Agent)
		err = cmp.Or(err, namedErr)
	}
	return agents, err
}

// listOrNone collects a list. A platform that does not have such things has none.
func listOrNone[T any](list func(yield func(T, error) bool)) (all []T, err error) {
	for item, err := range list {
		if errors.Is(err, grid.ErrUnsupported) {
			return nil, nil
		}
		if err != nil {
			return all, err
		}
		all = append(all, item)
	}
	return all, nil
}

// addNamed reads the thing that a delegated key names, unless id is empty or all has it.
func addNamed[T any](
	ctx context.Context, all []T, id string, idOf func(T) string, get func(context.Context, string) (T, error),
) ([]T, error) {
	if id == "" || slices.ContainsFunc(all, func(item T) bool { return idOf(item) == id }) {
		return all, nil
	}
	named, err := get(ctx, id)
	switch {
	case grid.Refused(err, http.StatusNotFound):
		return all, nil
	case err != nil:
		return all, fmt.Errorf("%s, which has a key of the wallet's: %w", id, err)
	default:
		return append(all, named), nil
	}
}

// Stop freezes a card or pauses an agent. It stamps nothing, and is done only once a read shows it stopped.
func (a *Account) Stop(ctx context.Context, spender Spender) Entry {
	c := change{name: "lockdown freeze", stamp: noStamp}
	var stop func() error
	if card := spender.Card; card != nil {
		c.target = target{id: card.ID, kind: "CARD"}
		stop = func() error { return a.client.FreezeCard(ctx, *card) }
		c.look = func() (bool, error) {
			latest, err := a.client.Card(ctx, card.ID)
			return latest.Stopped(), err
		}
	} else {
		c.target = target{id: spender.Agent.ID, kind: "AGENT", nickname: spender.Agent.Name}
		stop = func() error { return a.client.PauseAgent(ctx, spender.Agent.ID) }
		c.look = func() (bool, error) {
			latest, err := a.client.Agent(ctx, spender.Agent.ID)
			return latest.Paused, err
		}
	}
	c.send = func() error {
		// Grid's word is not enough, so a success is left for the look to settle.
		return cmp.Or(stop(), unknown(errors.New("Grid said that it is stopped")))
	}
	s := a.newSigning(need{})
	_ = s.attempt(ctx, c) // the entry has the error
	return s.entry.Entry
}
