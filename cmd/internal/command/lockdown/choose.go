package lockdown

import (
	"context"
	"slices"
	"strings"
	"time"

	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/account/signers"
	"gridauth/cmd/internal/history"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ui"
	"gridauth/pkg/auth"
)

// lasting returns the signers that outlive their sessions, which are the ones to choose from.
func lasting(s signers.Snapshot) []signers.Signer {
	return signers.Where(s.Signers(), func(x signers.Signer) bool { return x.Kind != signers.Session })
}

func without(all, others []signers.Signer) []signers.Signer {
	return signers.Where(all, func(x signers.Signer) bool { return !signers.Has(others, x.ID) })
}

// choose returns what args name or, on a terminal, what the user picks.
func (l *lockdown) choose(ctx context.Context, args []string) (chosen []signers.Signer, err error) {
	all := lasting(l.seen)
	if len(args) == 0 && l.UI.Interactive() && !l.Confirm.Yes() && len(all) > 1 {
		chosen, err = pick(ctx, l.UI, "What should go? Every session ends in any case.", "Nothing more: only end the sessions", all)
		for _, x := range chosen {
			l.answers.Add(x.ID)
		}
	}
	for _, arg := range args {
		found, err := l.named(all, arg)
		if err != nil {
			return nil, err
		}
		chosen = append(chosen, found...)
	}
	return whole(all, chosen), err
}

// pick asks for some of all. The first row is none of them, so that a bare Enter revokes nothing.
func pick(ctx context.Context, u *ui.UI, question, none string, all []signers.Signer) ([]signers.Signer, error) {
	picked, err := ui.SelectMany(ctx, u, question, append([]signers.Signer{{}}, all...), func(x signers.Signer) string {
		if x.ID == "" {
			return none
		}
		return x.Label()
	})
	return signers.Where(picked, func(x signers.Signer) bool { return x.ID != "" }), err
}

// whole returns chosen, each once, with the rest of each administrator's credentials: Grid removes them together.
func whole(all, chosen []signers.Signer) []signers.Signer {
	return signers.Where(all, func(x signers.Signer) bool {
		return slices.ContainsFunc(chosen, func(c signers.Signer) bool {
			return c.ID == x.ID || c.Kind == signers.Admin && c.AdminReference == x.AdminReference
		})
	})
}

// named returns the one credential, administrator or key that ref means, or nothing if it has gone already.
func (l *lockdown) named(all []signers.Signer, ref string) ([]signers.Signer, error) {
	// A nickname can be made to look like another's id, so an id wins.
	found := signers.Where(all, func(x signers.Signer) bool { return resolve.IsID(x.ID, ref) })
	if _, _, isID := input.Split(ref); !isID || len(found) == 0 {
		found = signers.Where(all, func(x signers.Signer) bool { return identifies(ref, x) || describes(ref, x) })
	}
	switch {
	case len(found) == 0 && l.wentEarlier(ref):
		return nil, nil
	case len(found) == 0:
		return nil, input.Errorf("the account has no credential, administrator or delegated key that matches %.80q", ref).WithHint(listing("it has:", all))
	case len(whole(found, found[:1])) < len(found):
		return nil, input.Errorf("%q is ambiguous: it matches %d", ref, len(found)).WithHint(listing("name one by its id:", found))
	}
	return found, nil
}

// identifies reports whether ref is x's id in any form, or its administrator's reference.
func identifies(ref string, x signers.Signer) bool {
	return resolve.IsID(x.ID, ref) || x.Kind == signers.Admin && x.AdminReference == ref
}

// describes reports whether ref is x's nickname or, for a credential of the owner, its type.
func describes(ref string, x signers.Signer) bool {
	return resolve.IsNickname(x.Nickname, ref) || x.Kind == signers.Credential && x.Type != "" && x.Type == string(resolve.ParseType(ref))
}

// nameLasts is how long a nickname or a type goes on meaning what was revoked.
// After that, "iPhone" is more likely a slip for the phone that replaced it.
const nameLasts = 24 * time.Hour

// wentEarlier reports a name that this machine has revoked, so that a lockdown can
// be run again, while a mistyped name is still an error and not taken for gone.
func (l *lockdown) wentEarlier(ref string) bool {
	entries, _, _ := history.Read(l.account.Settings.Dirs.History()) // without it, the name is unknown
	for _, e := range slices.Backward(entries) {
		if e.AccountID != l.account.ID() || e.BaseURL != l.account.Settings.BaseURL || e.Outcome != auth.Done && e.Outcome != auth.Unknown {
			continue
		}
		x := signers.Signer{ID: e.Target, Nickname: e.TargetNickname}
		switch e.Name {
		case "credentials revoke":
			x.Kind, x.Type = signers.Credential, e.TargetType
		case "admins remove":
			x.Kind, x.AdminReference = signers.Admin, e.Target
		case "delegated-keys revoke":
			x.Kind = signers.DelegatedKey
		default:
			continue
		}
		means := identifies(ref, x) || describes(ref, x) && l.seen.At.Sub(e.Time) < nameLasts
		if means && !signers.Has(l.seen.Signers(), x.ID) {
			l.UI.Tell("Already gone: " + x.Label())
			l.report.add(x, auth.Revocation{AlreadyGone: true}, e.Time)
			return true
		}
	}
	return false
}

func listing(lead string, all []signers.Signer) string {
	lines := []string{lead}
	for _, x := range all {
		lines = append(lines, ui.Line(x.Label()))
	}
	return strings.Join(lines, "\n")
}

func labels(all []signers.Signer, none string) (lines []string) {
	for _, x := range all {
		lines = append(lines, x.Label())
	}
	if len(lines) == 0 && none != "" {
		return []string{none}
	}
	return lines
}
