package selftest

import (
	"runtime"
	"slices"

	"gridauth/pkg/emulator"
)

// observed is what Grid was seen to do. A value that was not seen is null, or an empty list.
type observed struct {
	// Client is gridauth's version and platform.
	Client   string `json:"client"`
	Protocol string `json:"protocol"`

	Codes              []string `json:"codes"`
	ClientKeysAccepted []string `json:"clientKeysAccepted"`
	ClientKeysRefused  []string `json:"clientKeysRefused"`
	SessionKeys        []string `json:"sessionKeys"`
	SessionSeconds     *int     `json:"sessionSeconds"`

	SessionsOutliveCredentials *bool `json:"sessionsOutliveCredentials"`
	RefreshEndsOldSession      *bool `json:"refreshEndsOldSession"`
	ContactChangeNeedsCode     *bool `json:"contactChangeNeedsCode"`
	ConsentRequired            *bool `json:"consentRequired"`
	// ListedUnderEveryAccount is about a credential, in a wallet with several currencies.
	ListedUnderEveryAccount *bool `json:"listedUnderEveryAccount"`

	OTPTargetSigners []string `json:"otpTargetSigners"`
	ExportSigners    []string `json:"exportSigners"`
	// Processing are the requests that Grid answered with PROCESSING or PENDING.
	Processing []string `json:"processing"`

	ErrorShapes []string       `json:"errorShapes"`
	Errors      []seenError    `json:"errors"`
	Payloads    []*seenPayload `json:"payloads"`
}

// A seenError is the outline of one of Grid's errors.
type seenError struct {
	Request string   `json:"request"`
	Status  int      `json:"status"`
	Code    string   `json:"code"`
	Fields  []string `json:"fields"`
}

// A seenPayload is the outline of something that Grid asked to have signed.
type seenPayload struct {
	Step    string `json:"step"`
	Request string `json:"request"`
	// Type is the activity type, or UNREADABLE.
	Type string `json:"type"`
	// Format is json, jwt or text.
	Format string `json:"format"`
	// Parameters are names, without their values.
	Parameters []string `json:"parameters"`
	// SandboxOnly marks a payload that was signed, and that production would block.
	SandboxOnly bool `json:"sandboxOnly"`
}

// The forms of codes and of session keys.
const (
	codePlain        = "plain"
	codeSealed       = "sealed"
	keyClientHeld    = "client-held"
	keySealed        = "sealed"
	keyUndecryptable = "undecryptable"
)

func newObserved(version string) *observed {
	return &observed{
		Client:             version + " " + runtime.GOOS + "/" + runtime.GOARCH,
		Codes:              []string{},
		ClientKeysAccepted: []string{},
		ClientKeysRefused:  []string{},
		SessionKeys:        []string{},
		OTPTargetSigners:   []string{},
		ExportSigners:      []string{},
		Processing:         []string{},
		ErrorShapes:        []string{},
		Errors:             []seenError{},
		Payloads:           []*seenPayload{},
	}
}

// including returns values with value in it, once.
func including(values []string, value string) []string {
	if slices.Contains(values, value) {
		return values
	}
	return append(values, value)
}

// everTrue returns a fact that holds if it was seen to hold even once.
func everTrue(before *bool, now bool) *bool {
	if before != nil && *before {
		return before
	}
	return &now
}

// protocol names the one protocol that fits what was seen. It is "mixed" if
// none does, and "unknown" if too little was seen to choose.
func (o *observed) protocol() string {
	protocols := []struct {
		name             emulator.Protocol
		codes            string
		sessionsOutlive  bool
		contactNeedsCode bool
	}{
		{name: emulator.May2026, codes: codePlain},
		{name: emulator.August2026, codes: codeSealed},
		{name: emulator.December2026, codes: codeSealed, sessionsOutlive: true, contactNeedsCode: true},
	}
	agrees := func(seen *bool, want bool) bool { return seen == nil || *seen == want }

	var fitting []string
	for _, p := range protocols {
		codesAgree := len(o.Codes) == 0 || slices.Equal(o.Codes, []string{p.codes})
		sessionsAgree := agrees(o.SessionsOutliveCredentials, p.sessionsOutlive)
		contactAgrees := agrees(o.ContactChangeNeedsCode, p.contactNeedsCode)
		if codesAgree && sessionsAgree && contactAgrees {
			fitting = append(fitting, string(p.name))
		}
	}
	switch len(fitting) {
	case 0:
		return "mixed"
	case 1:
		return fitting[0]
	default:
		return "unknown"
	}
}
