package emulator

// A Protocol is Grid's behaviour at a date. Package emulator describes each.
type modelProtocol string

// The protocols.
const (
	modelMay2026      modelProtocol = "2026-05"
	modelAugust2026   modelProtocol = "2026-08"
	modelDecember2026 modelProtocol = "2026-12"
)

// Known reports whether p is one of the protocols.
func (p modelProtocol) Known() bool {
	return p == modelMay2026 || p == modelAugust2026 || p == modelDecember2026
}

// CredentialTypes returns the types of credential that the protocol has.
func (p modelProtocol) CredentialTypes() []string {
	switch p {
	case modelMay2026:
		return []string{modelEmailOTP, modelOAuth, modelPasskey}
	case modelAugust2026:
		return []string{modelEmailOTP, modelSMSOTP, modelOAuth, modelPasskey}
	default:
		return []string{modelEmailOTP, modelSMSOTP, modelOAuth, modelPasskey, modelEVMWallet}
	}
}

// An ErrorShape says which fields the JSON of an error has.
type modelErrorShape string

// The shapes that leave fields out. Any other shape has all of them.
const (
	modelDescribedShape modelErrorShape = "described" // {status, code, message}
	modelLiveShape      modelErrorShape = "live"      // {code, reason}
)

// Settings are the parts of an emulator.Config that last until a reset.
type modelSettings struct {
	Protocol       modelProtocol   `json:"protocol"`
	ErrorShape     modelErrorShape `json:"errorShape"`
	KeepRefreshed  bool            `json:"keepRefreshed"`
	HostedSandbox  bool            `json:"hostedSandbox"`
	RequireConsent bool            `json:"requireConsent,omitempty"`
	RandomCodes    bool            `json:"randomCodes,omitempty"`
	ChallengeLimit int             `json:"challengeLimit,omitempty"`
}

// December reports whether the protocol is [December2026].
func (s modelSettings) December() bool {
	return s.Protocol == modelDecember2026
}

// An Origin is how an emulator starts, and so what a reset returns it to.
type modelOrigin struct {
	modelSettings
	// Accounts is how many accounts are generated.
	Accounts int `json:"accounts"`
	// Seed is the text of a seed file, which has more accounts.
	Seed string `json:"seed,omitempty"`
}
