package model

// A Protocol is Grid's behaviour at a date. Package emulator describes each.
type Protocol string

// The protocols.
const (
	May2026      Protocol = "2026-05"
	August2026   Protocol = "2026-08"
	December2026 Protocol = "2026-12"
)

// Known reports whether p is one of the protocols.
func (p Protocol) Known() bool {
	return p == May2026 || p == August2026 || p == December2026
}

// CredentialTypes returns the types of credential that the protocol has.
func (p Protocol) CredentialTypes() []string {
	switch p {
	case May2026:
		return []string{EmailOTP, OAuth, Passkey}
	case August2026:
		return []string{EmailOTP, SMSOTP, OAuth, Passkey}
	default:
		return []string{EmailOTP, SMSOTP, OAuth, Passkey, EVMWallet}
	}
}

// An ErrorShape says which fields the JSON of an error has.
type ErrorShape string

// The shapes that leave fields out. Any other shape has all of them.
const (
	DescribedShape ErrorShape = "described" // {status, code, message}
	LiveShape      ErrorShape = "live"      // {code, reason}
)

// A Verification says how new customers are verified. If it is empty, they are approved at once.
type Verification string

// The kinds of verification. Package emulator describes each.
const (
	WantDocuments Verification = "documents"
	SkipPaperwork Verification = "skip-paperwork"
)

// Settings are the parts of an emulator.Config that last until a reset.
type Settings struct {
	Protocol        Protocol     `json:"protocol"`
	ErrorShape      ErrorShape   `json:"errorShape"`
	KeepRefreshed   bool         `json:"keepRefreshed"`
	HostedSandbox   bool         `json:"hostedSandbox"`
	Production      bool         `json:"production,omitempty"`
	RequireConsent  bool         `json:"requireConsent,omitempty"`
	AwaitConsent    bool         `json:"awaitConsent,omitempty"`
	Verification    Verification `json:"verification,omitempty"`
	RandomCodes     bool         `json:"randomCodes,omitempty"`
	WrongCodeIs400  bool         `json:"wrongCodeIs400,omitempty"`
	ChallengeLimit  int          `json:"challengeLimit,omitempty"`
	ListPerAccount  bool         `json:"listPerAccount,omitempty"`
	StampPerAccount bool         `json:"stampPerAccount,omitempty"`
}

// December reports whether the protocol is [December2026].
func (s Settings) December() bool {
	return s.Protocol == December2026
}

// An Origin is how an emulator starts, and so what a reset returns it to.
type Origin struct {
	Settings
	// Accounts is how many accounts are generated.
	Accounts int `json:"accounts"`
	// Currencies and WaitingCurrencies are the platform's besides USDB.
	Currencies        []string `json:"currencies,omitempty"`
	WaitingCurrencies []string `json:"waitingCurrencies,omitempty"`
	// Seed is the text of a seed with no name. It and SeedFiles have more accounts.
	Seed      string     `json:"seed,omitempty"`
	SeedFiles []SeedFile `json:"seedFiles,omitempty"`
}

// A SeedFile is the text of a seed, with the name that errors call it by.
type SeedFile struct {
	Name string `json:"name"`
	Text string `json:"text"`
}

// Files returns all of the origin's seeds.
func (o Origin) Files() []SeedFile {
	if o.Seed == "" {
		return o.SeedFiles
	}
	return append([]SeedFile{{Text: o.Seed}}, o.SeedFiles...)
}
