package emulator

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"gridauth/pkg/emulator/internal/model"
	"gridauth/pkg/emulator/internal/seed"
	"gridauth/pkg/emulator/internal/webhook"
)

// A Protocol is Grid's behaviour at a date.
type Protocol string

// The protocols.
const (
	// May2026 takes codes in plain text, and always seals session keys.
	May2026 Protocol = "2026-05"
	// August2026 takes sealed codes, gives client-held sessions, and has SMS
	// credentials and delegated keys.
	August2026 Protocol = "2026-08"
	// December2026 lets sessions outlive their credential, takes only compressed
	// keys, and has EVM wallets, administrators, renaming, accounts with no
	// wallet and verified contact changes. It refuses any parameter that it
	// does not know.
	December2026 Protocol = "2026-12"
	// Latest is another name for the newest protocol, now [December2026].
	Latest Protocol = "latest"
)

// An ErrorShape is the JSON of an error.
type ErrorShape string

// The error shapes.
const (
	Described  ErrorShape = "described" // {status, code, message}, as in Grid's API description
	Live       ErrorShape = "live"      // {code, reason}, as the live service sends
	BothShapes ErrorShape = "both"      // all four fields
)

// A Verification says how new customers are verified, as on Grid's hosted
// sandbox. With either kind, a customer has no account until they are approved,
// and a business needs legalName, country, taxId and incorporatedOn.
type Verification string

// The kinds of verification.
const (
	// WantDocuments answers every POST /verifications with RESOLVE_ERRORS, as Grid does by default.
	WantDocuments Verification = "documents"
	// SkipPaperwork approves an individual at creation, and a business at POST /verifications,
	// unless its registrationNumber ends in 001 or 003, which need documents, or in 002, which is rejected.
	SkipPaperwork Verification = "skip-paperwork"
)

// Config configures an [Emulator]. The zero value is ready to use.
type Config struct {
	// Protocol defaults to [August2026].
	Protocol Protocol
	// Accounts is how many accounts to start with, the ready one first: 1 by
	// default, and 100,000 at most.
	Accounts int
	// ErrorShape defaults to [BothShapes].
	ErrorShape ErrorShape
	// KeepRefreshed leaves a session active after it is refreshed. Grid does
	// not document which it does.
	KeepRefreshed bool
	// HostedSandbox takes the shortcuts of Grid's hosted sandbox. Exports are unsigned.
	// Before [December2026], the literal sandbox-valid-signature passes for a stamp, and
	// sandbox-valid-passkey-signature for an assertion's. In [May2026] a sealed session key is random bytes.
	HostedSandbox bool
	// Production rehearses production. It turns on RandomCodes and WrongCodeIs400, and
	// spells each JSON payload so that parsing it and writing it again changes it.
	Production bool
	// RequireConsent refuses to create a customer who has not accepted the End
	// User Terms and, in [December2026], the accountholder agreement.
	RequireConsent bool
	// AwaitConsent takes a customer who has not accepted the End User Terms, but
	// opens no account until PATCH /customers/{id} records that.
	AwaitConsent bool
	// Verification, if set, opens no account until the customer is approved. By default all are.
	Verification Verification
	// RandomCodes sends random codes in place of [OTP]. Read them with [Emulator.Inbox].
	RandomCodes bool
	// WrongCodeIs400 answers a wrong code as production does, with 400 INVALID_INPUT
	// and a reason that does not mention the code. A sandbox answers 401.
	WrongCodeIs400 bool
	// ChallengeLimit, if set, is how many challenges a credential may have in a
	// minute before they get 429.
	ChallengeLimit int

	// Currencies are the platform's besides USDB, such as OUSD. Every customer's
	// wallet has an account in each. This and the next three need [December2026].
	Currencies []string
	// WaitingCurrencies are like Currencies, but were added after the wallets were
	// made. Their accounts are PENDING until POST /internal-accounts/{id}/provision.
	WaitingCurrencies []string
	// ListPerAccount lists a credential, session or delegated key only under the
	// account that it was made on, and not under every account of the wallet. Grid
	// does not document which it does.
	ListPerAccount bool
	// StampPerAccount refuses the stamp of a session that was made on another of the
	// wallet's accounts, except to provision. Grid does not document whether it does.
	StampPerAccount bool

	// Seed, if set, has more accounts to start with.
	Seed *Seed

	// StateFile, if set, keeps the state on disk under a lock, so that several
	// processes share it. It is two files: this one, and a database with .db
	// added to the name. Once they exist, the settings in them override the ones
	// above, until [Emulator.Reset].
	StateFile string
	// Notify, if set, lets a damaged StateFile be set aside, and is told of it.
	// Without it a damaged file is an error.
	Notify func(message string)
	// ReadOnly answers only GET requests, and never writes, whatever it finds on disk.
	ReadOnly bool

	// Webhook, if set, is the URL to post Grid's signed webhooks to. GET /_emulator/webhooks
	// has the key that verifies them, and the deliveries. It is not stored in the StateFile.
	Webhook string

	// OnRequest, if set, is told of each request before its reply is sent, except
	// those of the page. It may be called from several goroutines at once.
	OnRequest func(Request)
}

func (c Config) withDefaults() Config {
	c.Protocol = cmp.Or(c.Protocol, August2026)
	if c.Protocol == Latest {
		c.Protocol = December2026
	}
	c.ErrorShape = cmp.Or(c.ErrorShape, BothShapes)
	c.Accounts = cmp.Or(c.Accounts, 1)
	if c.Production {
		c.RandomCodes = true
		c.WrongCodeIs400 = true
	}
	return c
}

func (c Config) check() error {
	switch {
	case !model.Protocol(c.Protocol).Known():
		return fmt.Errorf("the protocol is %s, %s, %s or %s, not %q",
			May2026, August2026, December2026, Latest, c.Protocol)
	case !slices.Contains([]ErrorShape{Described, Live, BothShapes}, c.ErrorShape):
		return fmt.Errorf("the error shape is %s, %s or %s, not %q", Described, Live, BothShapes, c.ErrorShape)
	case !slices.Contains([]Verification{"", WantDocuments, SkipPaperwork}, c.Verification):
		return fmt.Errorf("the verification is %s or %s, not %q", WantDocuments, SkipPaperwork, c.Verification)
	case c.Accounts < 1 || c.Accounts > seed.MaxAccounts:
		return fmt.Errorf("the number of accounts is 1 to %d, not %d", seed.MaxAccounts, c.Accounts)
	case c.ChallengeLimit < 0:
		return fmt.Errorf("the limit on challenges is 0 or more, not %d", c.ChallengeLimit)
	case c.Production && c.HostedSandbox:
		return errors.New("an emulator rehearses production or the hosted sandbox, not both")
	case c.Webhook != "":
		return webhook.CheckURL(c.Webhook)
	}
	return nil
}

// origin returns the parts of a Config that say how an emulator starts.
func (c Config) origin() model.Origin {
	origin := model.Origin{
		Settings: model.Settings{
			Protocol:        model.Protocol(c.Protocol),
			ErrorShape:      model.ErrorShape(c.ErrorShape),
			KeepRefreshed:   c.KeepRefreshed,
			HostedSandbox:   c.HostedSandbox,
			Production:      c.Production,
			RequireConsent:  c.RequireConsent,
			AwaitConsent:    c.AwaitConsent,
			Verification:    model.Verification(c.Verification),
			RandomCodes:     c.RandomCodes,
			WrongCodeIs400:  c.WrongCodeIs400,
			ChallengeLimit:  c.ChallengeLimit,
			ListPerAccount:  c.ListPerAccount,
			StampPerAccount: c.StampPerAccount,
		},
		Currencies:        slices.Clone(c.Currencies),
		WaitingCurrencies: slices.Clone(c.WaitingCurrencies),
		Accounts:          c.Accounts,
	}
	if c.Seed != nil {
		origin.Seed = c.Seed.text
	}
	if c.Seed != nil && c.Seed.files != nil {
		origin.SeedFiles = *c.Seed.files
	}
	return origin
}
