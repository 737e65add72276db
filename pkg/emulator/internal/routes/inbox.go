package routes

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"gridauth/pkg/emulator/internal/model"
	"gridauth/pkg/emulator/internal/store"
)

// inboxSize is how many messages an account keeps.
const inboxSize = 20

// An InboxEntry is a code that was sent. Package emulator exports it as Message.
type InboxEntry struct {
	To     string    `json:"to"`
	Code   string    `json:"code"`
	SentAt time.Time `json:"sentAt"`
}

// deliver puts a credential's code in the account's inbox.
func (x *exchange) deliver(account *model.Account, credential *model.Credential) {
	x.MessageCount++
	message := model.Message{
		Code:   *credential.Code,
		To:     account.ContactOf(credential),
		SentAt: x.timestamp(),
		Number: x.MessageCount,
	}
	message.ExpiresAt = time.Time{} // The inbox does not show it, so it need not be stored.
	account.Inbox = keepLast(append(account.Inbox, message), inboxSize)
	x.LatestRecipients = keepLast(append(x.LatestRecipients, account.ID), messagesShown)
}

// Inbox returns the codes that were sent to a contact, newest first, or to anyone if to is empty.
func Inbox(state *store.State, to string) []InboxEntry {
	return messagesIn(state.LookUp(model.InboxKey(to)), to)
}

// latestMessages returns the codes that the page shows, without reading every account that has had one.
func (x *exchange) latestMessages() []InboxEntry {
	var accounts []*model.Account
	for _, id := range slices.Compact(slices.Sorted(slices.Values(x.LatestRecipients))) {
		accounts = append(accounts, x.AccountWith(id))
	}
	if len(x.LatestRecipients) < min(x.MessageCount, messagesShown) {
		accounts = x.LookUp(model.InboxKey("")) // A stored state may have messages and no LatestRecipients.
	}
	messages := messagesIn(accounts, "")
	return messages[:min(len(messages), messagesShown)]
}

func messagesIn(accounts []*model.Account, to string) []InboxEntry {
	var messages []model.Message
	for _, account := range accounts {
		for _, message := range account.Inbox {
			if to == "" || strings.EqualFold(message.To, to) {
				messages = append(messages, message)
			}
		}
	}
	slices.SortFunc(messages, func(a, b model.Message) int { return cmp.Compare(b.Number, a.Number) })

	var entries []InboxEntry
	for _, message := range messages {
		entries = append(entries, InboxEntry{To: message.To, Code: message.Value(), SentAt: message.SentAt})
	}
	return entries
}

func (x *exchange) listInbox() *reply {
	// No contact has a space in it, so a space is a + that was not escaped.
	to := strings.ReplaceAll(x.query.Get("to"), " ", "+")
	return respondList(Inbox(x.State, to))
}
