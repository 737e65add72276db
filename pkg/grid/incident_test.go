package grid_test

import (
	"errors"
	"io"
	"iter"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	"gridauth/pkg/emulator"
	"gridauth/pkg/grid"
)

func clientOf(t *testing.T, handler http.Handler) *grid.Client {
	t.Helper()
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	client, err := grid.New(grid.Config{
		BaseURL: server.URL, ClientID: emulator.ClientID, ClientSecret: emulator.ClientSecret,
	})
	if err != nil {
		t.Fatal(err)
	}
	return client
}

func answering(t *testing.T, status int, body string) *grid.Client {
	t.Helper()
	return clientOf(t, http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
	}))
}

func collect[T any](items iter.Seq2[T, error]) (all []T, err error) {
	for item, err := range items {
		if err != nil {
			return all, err
		}
		all = append(all, item)
	}
	return all, nil
}

const victim = `accounts:
  - email: kim@example.com
    balance: 7000000
    agents: [{name: Shopper}]
    delegatedKeys: [{cardId: "Card:1"}]
    transactions:
      - {amount: 5000000, createdAt: 3d}
      - {amount: 1000000, createdAt: 2h, to: "ExternalAccount:thief"}
      - {amount: 1000000, createdAt: 1h, status: EXPIRED, count: 250}
      - {amount: 1000000, createdAt: 1h, type: INCOMING}
      - {amount: 1000000, createdAt: 1h, type: CARD, status: DECLINED}
      - {amount: 1000000, createdAt: 1h, type: CARD, direction: CREDIT}
      - {amount: 2500000, createdAt: 1m, type: CARD, to: SHOP}`

func TestAnIncidentOnTheEmulator(t *testing.T) {
	for _, protocol := range []emulator.Protocol{emulator.August2026, emulator.December2026} {
		seed, _ := emulator.ParseSeed([]byte(victim))
		e, err := emulator.New(emulator.Config{Protocol: protocol, Seed: seed})
		if err != nil {
			t.Fatal(err)
		}
		ctx, client := t.Context(), clientOf(t, e)
		accounts, _ := collect(client.Accounts(ctx, ""))
		kim := accounts[1]
		if balance := kim.Balance(); balance.Amount != 7000000 || balance.Currency.Name != "USDB" {
			t.Errorf("the balance is %+v", balance)
		}

		all, err := collect(client.Transactions(ctx, kim.CustomerID, time.Now().Add(-24*time.Hour)))
		var paid []string
		for _, each := range all {
			if each.TookMoney() && each.PaidFrom() == kim.ID {
				paid = append(paid, each.PaidTo()+" "+each.Paid().Currency.Code)
			}
		}
		if err != nil || len(all) != 255 || !slices.Equal(paid, []string{"SHOP USD", "ExternalAccount:thief USDB"}) {
			t.Errorf("%s: of %d, these were paid: %v, %v", protocol, len(all), paid, err)
		}

		cards, _ := collect(client.Cards(ctx, kim.ID))
		agents, _ := collect(client.Agents(ctx, kim.CustomerID))
		err = errors.Join(client.FreezeCard(ctx, cards[0]), client.PauseAgent(ctx, agents[0].ID))
		card, _ := client.Card(ctx, "Card:1")
		agent, _ := client.Agent(ctx, agents[0].ID)
		if err != nil || !card.Stopped() || card.CustomerID != kim.CustomerID || !agent.Paused {
			t.Errorf("%s: got %+v and %+v, %v", protocol, card, agent, err)
		}
	}
}

func TestAbsentCardsAreNoFailure(t *testing.T) {
	for _, test := range []struct {
		status int
		body   string
		absent bool
	}{
		{501, `{"code":"NOT_IMPLEMENTED"}`, true},
		{403, `{"code":"FORBIDDEN","details":{"refusalReason":"CARDS_DISABLED"}}`, true},
		{404, `{"code":"NOT_FOUND"}`, true},
		{403, `{"code":"FORBIDDEN","details":{"refusalReason":"AGENT_API_DISABLED"}}`, false},
		{403, `{"code":"FORBIDDEN","reason":"cards are disabled"}`, false},
		{404, `<html>`, false},
		{200, `{}`, false},
	} {
		_, err := collect(answering(t, test.status, test.body).Cards(t.Context(), "a"))
		if err == nil || errors.Is(err, grid.ErrUnsupported) != test.absent {
			t.Errorf("%d %s: got %v", test.status, test.body, err)
		}
	}
	if _, err := answering(t, 404, `{"code":"NOT_FOUND"}`).Card(t.Context(), "c"); !grid.Refused(err, 404) {
		t.Errorf("an unknown card: got %v", err)
	}
	proxy := answering(t, 501, `{"message":"no PATCH here"}`)
	if err := proxy.PauseAgent(t.Context(), "a"); err == nil || errors.Is(err, grid.ErrUnsupported) {
		t.Errorf("a proxy's 501: got %v", err)
	}
}

func TestAnIgnoredFilterYieldsNobodyElses(t *testing.T) {
	client := answering(t, 200, `{"hasMore":false,"data":[
		{"id":"1","customerId":"other","fundingSource":"other","type":"OUTGOING","status":"ACTIVE"}]}`)
	cards, cardsErr := collect(client.Cards(t.Context(), "mine"))
	agents, agentsErr := collect(client.Agents(t.Context(), "mine"))
	paid, paidErr := collect(client.Transactions(t.Context(), "mine", time.Time{}))
	if err := errors.Join(cardsErr, agentsErr, paidErr); err != nil || len(cards)+len(agents)+len(paid) > 0 {
		t.Errorf("got %v, %v, %v, %v", cards, agents, paid, err)
	}
}

func TestFreezeGoesByTheReply(t *testing.T) {
	const active = `{"id":"c","customerId":"k","status":"ACTIVE"}`
	card := grid.Card{ID: "c", Status: "ACTIVE"}
	for status, toWrongName := range map[int]string{200: active, 400: `{"code":"INVALID_INPUT"}`} {
		client := clientOf(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if body, _ := io.ReadAll(r.Body); strings.Contains(string(body), `"state"`) {
				_, _ = io.WriteString(w, `{"id":"c","cardholderId":"k","state":"FROZEN"}`)
				return
			}
			w.WriteHeader(status)
			_, _ = io.WriteString(w, toWrongName)
		}))
		if err := client.FreezeCard(t.Context(), card); err != nil {
			t.Errorf("after a %d: %v", status, err)
		}
	}
	deaf := answering(t, 200, active)
	if deaf.FreezeCard(t.Context(), card) == nil || deaf.PauseAgent(t.Context(), "c") == nil {
		t.Error("what did not stop was called stopped")
	}
	challenge := answering(t, 202, `{"payloadToSign":"{}","requestId":"r","expiresAt":"2099-01-01T00:00:00Z"}`)
	if err := challenge.FreezeCard(t.Context(), card); err == nil || !strings.Contains(err.Error(), "stamp") {
		t.Errorf("a challenge: got %v", err)
	}
}
