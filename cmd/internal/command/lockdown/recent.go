package lockdown

import (
	"cmp"
	"context"
	"strings"

	"gridauth/cmd/internal/account/lockdown"
	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/account/signers"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/grid"
)

// undecided returns the recent signers that are not among targets, and that nobody has vouched for.
func (r *run) undecided(targets []signers.Signer) []signers.Signer {
	return signers.Without(signers.Without(r.report.Undecided(), targets), r.vouched)
}

// askAboutRecent asks, on a terminal, about each recent signer that is still undecided.
// It returns targets with those that are to go too.
func (r *run) askAboutRecent(ctx context.Context, targets []signers.Signer) ([]signers.Signer, error) {
	if !r.UI.Interactive() || r.Confirm.Yes() || r.DryRun || r.NoLogin {
		return targets, nil
	}
	loginWith, _ := resolve.Credential(r.seen().Credentials, r.LoginWith, resolve.Any()) // the plan reports a mistake
	for _, x := range r.undecided(targets) {
		if (r.LoginWith != "" && x.ID == loginWith.ID) || signers.Has(targets, x.ID) {
			continue
		}
		r.UI.Brief(r.recentFacts(x))
		// A word must be typed, so that Enter alone passes nothing.
		question := `Is ` + view.Tag(x.ID) + ` the customer's? Type "keep" if it is, or "revoke"`
		answer, err := r.UI.Text(ctx, question, keepOrRevoke)
		if err != nil {
			return nil, err
		}
		if answer == "keep" {
			r.vouched = append(r.vouched, x)
			r.answers.AddFlag("--keep", x.ID)
		} else {
			targets = lockdown.WithWholeAdmins(lockdown.Choices(r.seen()), append(targets, x))
			r.answers.Add(x.ID)
		}
	}
	return targets, nil
}

func (r *run) recentFacts(x signers.Signer) []ui.Fact {
	facts := []ui.Fact{{Label: "New this week", Value: x.Label() + lockdown.Mark(r.report.Warnings, x.ID)}}
	if t := grid.CredentialType(x.Type); x.Kind == signers.Credential && t.IsOTP() {
		facts = append(facts, ui.Fact{Label: "Codes go to", Value: r.codesGoTo(t)})
	}
	return facts
}

// codesGoTo says where the owner's codes of a type go.
func (r *run) codesGoTo(t grid.CredentialType) string {
	return cmp.Or(view.Address(r.seen().Customer, t), "an address that could not be read")
}

func keepOrRevoke(typed string) (string, error) {
	word := strings.ToLower(input.Trim(typed))
	if word != "keep" && word != "revoke" {
		return "", input.Errorf(`type "keep" or "revoke"`)
	}
	return word, nil
}

// undecidedHint gives both ways to decide about the recent signers that remain.
func (r *run) undecidedHint() string {
	var ids []string
	for _, x := range r.report.Undecided() {
		ids = append(ids, x.ID)
	}
	return "ask the customer; if it is not theirs, revoke it: " + r.again("", ids...) + "\n" +
		"if it is: " + r.again(keepFlags(ids))
}

// errOnlyRecentLogins is the error when a login would have to be with a credential that a thief may have added.
func (r *run) errOnlyRecentLogins(recent []grid.Credential) error {
	hint := "if the customer says that one is theirs, name it:"
	for _, c := range recent {
		line := "--login-with " + resolve.ShortName(c, r.seen().Credentials) + " for " + view.CredentialLabel(c)
		if c.Type.IsOTP() {
			line += ", whose codes go to " + r.codesGoTo(c.Type)
		}
		hint += "\n  " + ui.Line(line)
	}
	hint += "\nif none is, --no-login does what can be done without them"
	return input.Errorf("each credential that could log in is new this week, and so may be a thief's").WithHint(hint)
}

// warnOfChangedCustomer says how to put back an address that a thief may have changed before the lockdown.
func (r *run) warnOfChangedCustomer() {
	customer := r.seen().Customer
	if !signers.CustomerChanged(customer, r.seen().Start()) || len(r.report.NewAddresses)+len(r.report.KeptAddresses) > 0 {
		return
	}
	addresses := resolve.Where([]string{customer.Email, customer.PhoneNumber}, func(s string) bool { return s != "" })
	r.UI.Warn("the customer's details have changed this week, and their codes go to " + strings.Join(addresses, " and "))
	r.UI.Tell("If that is not theirs, put it back: " + r.account.Scope.Suggest("contact set --email ADDRESS") +
		", or with --phone")
}
