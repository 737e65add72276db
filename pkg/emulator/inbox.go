package emulator

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"slices"
	"strings"
	"time"

	"gridauth/pkg/walletkey"
)

// inboxSize is how many messages an account keeps.
const inboxSize = 20

// A code is one sending of a one-time code.
type code struct {
	// Serial derives the code, and the key that it is sealed to.
	Serial    string    `json:"serial"`
	ExpiresAt time.Time `json:"expiresAt,omitzero"`
	// Length is that of [OTP] if it is zero.
	Length int `json:"length,omitempty"`
	// Alphabet is what a random code is drawn from. Without one, the code is all zeros.
	Alphabet string `json:"alphabet,omitempty"`
}

func (x *exchange) newCode() *code {
	w := x.wallets()
	c := &code{Serial: rand.Text(), ExpiresAt: x.now.Add(seconds(w.CodeSeconds)), Length: w.CodeLength}
	if x.RandomCodes {
		if c.Alphabet = "0123456789"; w.Alphanumeric {
			c.Alphabet = "023456789ACDEFGHJKLMNPQRSTUVWXYZ"
		}
		for strings.Trim(c.value(), "0") == "" { // a test that sends the sandbox's code must fail
			c.Serial = rand.Text()
		}
	}
	return c
}

func (c *code) target() *walletkey.PrivateKey { return deriveKey("otp " + c.Serial) }

func (c *code) value() string {
	alphabet, sum := cmp.Or(c.Alphabet, "0"), sha256.Sum256([]byte("code "+c.Serial))
	value := sum[:min(max(cmp.Or(c.Length, len(OTP)), 0), len(sum))]
	for i, b := range value {
		value[i] = alphabet[int(b)%len(alphabet)]
	}
	return string(value)
}

// accepts takes [OTP] whatever the length, as Grid's sandbox does, unless codes are random.
func (c *code) accepts(attempt string) bool {
	return attempt == c.value() || attempt == OTP && c.Alphabet == ""
}

// A Message is a one-time code that Grid would have sent by email or SMS.
type Message struct {
	To     string    `json:"to"`
	Code   string    `json:"code"`
	SentAt time.Time `json:"sentAt"`
}

// A message is a Message as it is stored.
type message struct {
	code
	To     string    `json:"to"`
	SentAt time.Time `json:"sentAt"`
	// Number orders the messages of all accounts, whatever is done to the clock.
	Number int `json:"number"`
}

func (x *exchange) deliver(a *account, c *credential) {
	x.Messages++
	m := message{*c.Code, a.contactOf(c), x.timestamp(), x.Messages}
	m.ExpiresAt = time.Time{} // the inbox does not tell it, and every request reads what is stored
	a.Inbox = append(a.Inbox[max(0, len(a.Inbox)+1-inboxSize):], m)
}

// Inbox returns the latest codes that were sent to an email address or a phone
// number, newest first, or to anyone if to is empty. Over HTTP, GET
// /_emulator/inbox?to=ADDRESS.
func (e *Emulator) Inbox(ctx context.Context, to string) (messages []Message, err error) {
	err = e.with(ctx, false, func(s *state) { messages = s.inbox(to) })
	return messages, err
}

func (s *state) inbox(to string) []Message {
	var found []message
	for _, a := range s.lookUp(inboxKey(to)) {
		for _, m := range a.Inbox {
			if to == "" || strings.EqualFold(m.To, to) {
				found = append(found, m)
			}
		}
	}
	slices.SortFunc(found, func(a, b message) int { return b.Number - a.Number })
	var messages []Message
	for _, m := range found {
		messages = append(messages, Message{m.To, m.value(), m.SentAt})
	}
	return messages
}

func (x *exchange) listInbox() reply {
	// No address has a space, so one is a + that was not escaped.
	return respondList(x.inbox(strings.ReplaceAll(x.query.Get("to"), " ", "+")))
}
