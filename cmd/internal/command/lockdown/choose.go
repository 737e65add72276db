package lockdown

import (
	"context"
	"errors"
	"slices"

	"github.com/charmbracelet/x/ansi"

	"gridauth/cmd/internal/account/lockdown"
	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/account/signers"
	"gridauth/cmd/internal/history"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
)

// choose returns what args name. With none, it is what the run before chose or, on a terminal, what the user picks.
func (r *run) choose(ctx context.Context, args []string) ([]signers.Signer, error) {
	if len(args) > 0 {
		return r.find(args)
	}
	if len(r.report.Chosen) > 0 {
		return r.report.StillChosen(), nil
	}
	choices := lockdown.Choices(r.seen())
	if !r.UI.Interactive() || r.Confirm.Yes() || len(choices) <= 1 {
		return nil, nil
	}
	question := "What should go? Every session ends in any case."
	none := "Nothing more: only end the sessions"
	if r.NoLogin {
		question = "What should go? Without a login, only delegated keys go now."
		none = "Nothing: only freeze"
	}
	picked, err := r.pick(ctx, question, none, choices)
	if err != nil {
		return nil, err
	}
	for _, x := range picked {
		r.answers.Add(x.ID)
	}
	return lockdown.WithWholeAdmins(choices, picked), nil
}

// find returns what names mean. What has gone already goes straight into the report.
func (r *run) find(names []string) ([]signers.Signer, error) {
	past := r.pastRemovals(names)
	var chosen []signers.Signer
	for _, name := range names {
		if err := lockdown.CheckNotCustomer(r.seen(), name); err != nil {
			return nil, err
		}
		found, err := lockdown.Find(r.seen(), past, name)
		// A colleague's run is in the report, and not in this machine's history.
		if gone := r.report.FindGone(name); err != nil && gone != nil && !lockdown.IsListed(r.seen(), name) {
			found, err = lockdown.Found{Gone: gone}, nil
		}
		if err != nil {
			return nil, err
		}
		if gone := found.Gone; gone != nil {
			r.UI.Tell("Already gone: " + gone.Label())
			r.report.AddGone(gone.Signer, gone.At)
		}
		for _, x := range found.Signers {
			if x.IsPendingCardKey() {
				r.UI.Tell("Left as it is, since it cannot sign and cannot be revoked: " + x.Label())
			}
		}
		chosen = append(chosen, found.Signers...)
	}
	return lockdown.WithWholeAdmins(lockdown.Choices(r.seen()), chosen), nil
}

// pastRemovals returns this machine's tries to remove from the wallet what names could mean, oldest first.
func (r *run) pastRemovals(names []string) []history.Entry {
	settings := r.account.Settings
	match := func(e history.Entry) bool {
		inWallet := e.AccountID == r.account.ID() || slices.Contains(r.report.AccountIDs, e.AccountID)
		return inWallet && e.BaseURL == settings.BaseURL && lockdown.RemovesAny(e, names, r.seen().At)
	}
	// Without the history, the name of something that has gone is unknown.
	past, _ := history.Read(settings.Dirs.History(), history.Query{Match: match})
	return past.Entries
}

// chooseMore asks, on a terminal, which of the signers that have just appeared should go too.
func (r *run) chooseMore(ctx context.Context, appeared []signers.Signer) ([]signers.Signer, error) {
	if len(appeared) == 0 || !r.UI.Interactive() {
		return nil, nil
	}
	r.UI.Brief(view.List("Just appeared", signers.Labels(appeared)))
	const question = "Someone has added to the account meanwhile. What else should go?"
	picked, err := r.pick(ctx, question, "Nothing: leave it there", appeared)
	if errors.Is(err, ui.ErrBack) {
		return nil, nil // it is too late to go back, so Escape chooses nothing
	}
	if err != nil {
		return nil, err
	}
	return lockdown.WithWholeAdmins(lockdown.Choices(r.seen()), picked), nil
}

// pick asks for some of choices. The first row is none of them, so that a bare Enter revokes nothing.
func (r *run) pick(ctx context.Context, question, none string, choices []signers.Signer) ([]signers.Signer, error) {
	isSigner := func(x signers.Signer) bool { return x.ID != "" }
	rows := append([]signers.Signer{{}}, choices...)
	picked, err := ui.SelectMany(ctx, r.UI, question, rows, func(x signers.Signer) string {
		if !isSigner(x) {
			return none
		}
		return pickerRow(x, r.report.Warnings)
	})
	return resolve.Where(picked, isSigner), err
}

// pickerRow is a signer's label with its first warning. The list cuts off the end of a
// long row, so a long name is shortened here, or a thief could use one to hide the warning.
func pickerRow(x signers.Signer, warnings []signers.Warning) string {
	const width = 72 // what the list leaves of 80 columns
	i := slices.IndexFunc(warnings, func(w signers.Warning) bool { return w.ID == x.ID })
	if i < 0 {
		return x.Label()
	}
	end := " (" + view.Tag(x.ID) + ") ! " + warnings[i].Message
	return ansi.Truncate(ui.Line(x.Name()), width-ansi.StringWidth(end), "…") + end
}
