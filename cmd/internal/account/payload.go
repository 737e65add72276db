package account

import (
	"context"

	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/auth"
	"gridauth/pkg/session"
)

// ConfirmedWithPayload is the [Change.Confirm] of a command that cannot ask until
// Grid has sent a payload. It asks then, with [Account.ConfirmPayload].
func ConfirmedWithPayload() error { return nil }

// ConfirmPayload is for a command that cannot check what a payload does. It shows
// each payload, and asks before it is signed.
func (a *Account) ConfirmPayload(confirm ask.Confirmer) auth.Confirm {
	return func(ctx context.Context, payload string, signer session.Session) error {
		where := []ui.Fact{view.Environment(a.Settings), {Label: "Account", Value: a.ID()}}
		if !confirm.Yes() { // finding the customer can be slow, so --yes skips it
			where = a.Where(ctx)
		}
		a.showPayload(payload, append(where, view.SignedBy(signer)))
		return confirm.Ask(ctx, "signing this payload", "Sign this payload?", nil)
	}
}

// confirmUnknown asks before a payload of an unknown type is signed. It asks even
// under --yes, which agreed to the command and not to this payload.
func (a *Account) confirmUnknown(ctx context.Context, payload string, unknown *auth.UnknownActivityError) error {
	const warning = "gridauth does not know this kind of payload, so it cannot tell that it does what you asked."
	a.showPayload(payload, append(a.Where(ctx), ui.Fact{Label: "Warning", Value: warning}))
	err := ask.Agree(ctx, a.UI, "Sign it all the same?")
	if ask.ChangedMind(err) {
		return ask.Declined(unknown)
	}
	return err
}

func (a *Account) showPayload(payload string, facts []ui.Fact) {
	activity, effect := auth.Describe(payload)
	if activity != "" {
		facts = append(facts, ui.Fact{Label: "Activity", Value: activity})
	}
	if effect != "" {
		facts = append(facts, ui.Fact{Label: "Effect", Value: "This will " + effect + "."})
	}
	facts = append(facts, ui.Fact{Label: "Payload", Value: view.Count(len(payload), "byte")})
	a.UI.Brief(facts)
	a.UI.Quote(payload)
}
