package routes

import (
	"cmp"
	"fmt"
	"net/http"
	"strings"
	"time"

	"gridauth/pkg/emulator/internal/model"
	"gridauth/pkg/emulator/internal/page"
	"gridauth/pkg/emulator/internal/store"
	"gridauth/pkg/emulator/internal/webhook"
)

// This file serves the page for a browser, and the JSON that it asks for every
// second. Neither reads more accounts than it shows.

// How many of the latest codes, requests and webhooks the page shows.
const (
	messagesShown = 10
	requestsShown = 50
	webhooksShown = 10
)

func (x *exchange) showPage() *reply {
	x.header.Set("Content-Security-Policy", page.Policy())
	return &reply{status: http.StatusOK, body: page.HTML(), contentType: "text/html; charset=utf-8"}
}

func (x *exchange) showActivity() *reply {
	type activity struct {
		Protocol   model.Protocol `json:"protocol"`
		Production bool           `json:"production"`
		Now        time.Time      `json:"now"`
		Inbox      []InboxEntry   `json:"inbox"`
		Faults     []*model.Fault `json:"faults"`
		Requests   []LogEntry     `json:"requests"`
		// Webhooks is null if the emulator sends none.
		Webhooks []webhook.Delivery `json:"webhooks"`
	}
	var deliveries []webhook.Delivery
	if x.webhooks.IsOn() {
		deliveries = x.webhooks.Deliveries()
	}
	requests := x.log.newestFirst()
	return respond(http.StatusOK, activity{
		Protocol:   x.Protocol,
		Production: x.Production,
		Now:        x.timestamp(),
		Inbox:      x.latestMessages(),
		Faults:     x.Faults,
		Requests:   requests[:min(len(requests), requestsShown)],
		Webhooks:   deliveries[:min(len(deliveries), webhooksShown)],
	})
}

func (x *exchange) showCustomers() *reply {
	items := x.selectByScan(nil)
	if x.query.Has("search") {
		items = selectAmong(x.findCustomers(x.query.Get("search")), func(*model.Account) bool { return true })
	}
	view := func(position store.Position) customerCard { return x.cardOf(x.At(position)) }
	return respondPage(x, store.FullSpan(), items, view)
}

// findCustomers looks text up as a platform id, a contact that signs in, and the id of anything in an account.
func (x *exchange) findCustomers(text string) []*model.Account {
	for _, key := range []string{model.PlatformIDKey(text), model.LoginKey(text)} {
		if found := x.LookUp(key); len(found) > 0 {
			return found
		}
	}
	if !strings.Contains(text, ":") {
		return nil // It is no id, though it may be another of the store's keys.
	}
	return x.LookUp(text)
}

// A customerCard is a customer as the page shows it.
type customerCard struct {
	ID         string        `json:"id"`
	PlatformID string        `json:"platformId"`
	Name       string        `json:"name"`
	Email      string        `json:"email"`
	Phone      string        `json:"phone"`
	Deleted    bool          `json:"deleted"`
	Accounts   []accountLine `json:"accounts"`
	Signers    []signerLine  `json:"signers"`
}

type accountLine struct {
	ID       string `json:"id"`
	Currency string `json:"currency"`
	// Balance is text, since JavaScript would round a large number.
	Balance string `json:"balance"`
	Note    string `json:"note"`
}

type signerLine struct {
	ID        string    `json:"id"`
	Kind      string    `json:"kind"`
	Type      string    `json:"type"`
	Nickname  string    `json:"nickname"`
	Note      string    `json:"note"`
	CreatedAt time.Time `json:"createdAt"`
}

func (x *exchange) cardOf(account *model.Account) customerCard {
	customer := account.Customer
	card := customerCard{
		ID:         customer.ID,
		PlatformID: customer.PlatformID,
		Name:       cmp.Or(customer.FullName, customer.LegalName()),
		Email:      customer.Email,
		Phone:      customer.Phone,
		Deleted:    customer.Deleted(),
		Signers:    x.signersOf(account),
	}
	if account.Unopened {
		card.Accounts = []accountLine{}
		return card
	}
	for _, each := range account.CurrencyAccounts() {
		line := accountLine{ID: each.ID, Currency: each.Code(), Balance: formatMillionths(each.Balance)}
		switch {
		case each.Blocked != "":
			line.Note = strings.ToLower(each.Blocked)
		case !account.HasWallet():
			line.Note = "no wallet yet"
		case each.Waiting:
			line.Note = "waiting"
		}
		card.Accounts = append(card.Accounts, line)
	}
	return card
}

// signersOf returns the credentials, the active sessions, and the delegated keys that are not revoked.
func (x *exchange) signersOf(account *model.Account) []signerLine {
	signers := []signerLine{}
	for _, credential := range account.Credentials {
		signers = append(signers, signerOf("Credential", credential.AuthMethod))
	}
	for _, session := range account.Sessions {
		if x.isActive(session) {
			signers = append(signers, signerOf("Session", session.AuthMethod))
		}
	}
	for _, key := range account.DelegatedKeys {
		if key.Status == "REVOKED" {
			continue
		}
		line := signerLine{ID: key.ID, Kind: "Delegated key", Type: "CARD", Nickname: key.Nickname, CreatedAt: key.CreatedAt}
		if key.AgentID != "" {
			line.Type = "AGENT"
		}
		if key.Status == "PENDING" {
			line.Note = "pending"
		}
		signers = append(signers, line)
	}
	return signers
}

func signerOf(kind string, method model.AuthMethod) signerLine {
	line := signerLine{
		ID:        method.ID,
		Kind:      kind,
		Type:      method.Type,
		Nickname:  method.Nickname,
		CreatedAt: method.CreatedAt,
	}
	if !method.IsOwners() {
		line.Note = "administrator " + method.AdminReference
	}
	return line
}

// formatMillionths writes an amount with two decimals, or with as many as it needs.
func formatMillionths(amount int64) string {
	const million = 1_000_000
	decimals := fmt.Sprintf("%06d", amount%million)
	return fmt.Sprintf("%d.%s%s", amount/million, decimals[:2], strings.TrimRight(decimals[2:], "0"))
}
