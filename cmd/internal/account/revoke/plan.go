package revoke

import (
	"context"
	"slices"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

// A Plan is what is to be revoked, with every name resolved.
type Plan struct {
	// Noun is what one target is called.
	Noun string
	// IDs are the targets.
	IDs []string
	// Labels describe each target, by its id.
	Labels map[string]string
	// Marks follow the labels in a confirmation, to tell look-alikes apart.
	Marks map[string]string
	// NamesAccounts is set if the targets are not all one account's.
	NamesAccounts bool
	// Effect tells the user what revoking will do.
	Effect string
	// Linked are the delegated keys that Grid revokes along with the targets.
	Linked []auth.LinkedKey
	// Remaining describes what will be left.
	Remaining []string

	// All are the account's credentials, if some of them are to go.
	All []grid.Credential
	// Gone are the credentials whose sessions are to end.
	Gone []grid.Credential
	// Without are the credentials whose sessions cannot sign.
	Without []grid.Credential
	// Unsigned marks a plan that needs no session.
	Unsigned bool

	// Run revokes the targets. With entries and an error, there may be more to revoke.
	Run func() ([]auth.Entry, error)
	// Again is the command that finishes the job, if that has a second half: the sessions of what goes.
	Again string
	// Check is the command that lists what is left.
	Check string
}

// OfCredentials begins the plan to revoke targets, out of all.
func OfCredentials(a *account.Account, all, targets []grid.Credential) (Plan, error) {
	remaining, err := auth.Remaining(all, targets)
	for _, c := range targets {
		if c.AdminReference != "" {
			err = failure.WithHint(err, "remove the administrator: "+a.Scope.Suggest("admins remove", c.ID))
			break
		}
	}
	p := Plan{
		Noun:      "credential",
		Labels:    map[string]string{},
		Marks:     map[string]string{},
		Remaining: Staying(remaining),
		All:       all,
		Gone:      targets,
		Without:   targets,
		Check:     "credentials list",
	}
	for _, c := range targets {
		p.IDs = append(p.IDs, c.ID)
		p.Labels[c.ID] = view.Credential(c)
		p.Marks[c.ID] = view.Mark("added", c.CreatedAt, c.ID)
	}
	p.Again = a.Scope.Suggest("credentials revoke", p.IDs...)
	return p, err
}

// Staying describes the credentials that will remain.
func Staying(remaining []grid.Credential) (lines []string) {
	for _, c := range remaining {
		line := view.CredentialLabel(c)
		if c.Owners() && view.Alone(remaining) {
			line += ", with no backup"
		}
		lines = append(lines, line)
	}
	return lines
}

// describe returns what a confirmation shows, and the sessions that would go with the targets.
func (p Plan) describe(
	ctx context.Context, a *account.Account,
) (facts []ui.Fact, endings []auth.SessionToEnd, err error) {
	var targets, linked, sessions []string
	for _, id := range p.IDs {
		targets = append(targets, p.Labels[id]+p.Marks[id], "  "+id)
	}
	for _, k := range p.Linked {
		linked = append(linked, view.KeyLabel(k.DelegatedKey), "  "+k.ID)
	}
	if len(p.Gone) > 0 {
		active, held, err := a.Sessions(ctx)
		if err != nil {
			return nil, nil, err
		}
		endings = auth.SessionsOfRevoked(active, held, p.All, p.Gone)
		for _, e := range endings {
			ending := view.Sessions([]grid.Session{e.Session}, held)[0]
			sessions = append(sessions, view.SessionLabel(ending, a.Client.Now()), "  "+e.ID)
		}
		if len(sessions) == 0 {
			sessions = []string{"none is active"}
		}
	}
	if len(p.Remaining) == 0 {
		p.Remaining = []string{"no " + p.Noun + "s"}
	}
	facts = slices.Concat(
		a.Where(ctx),
		view.List("Revoke", targets),
		view.List(view.LinkedKeys, linked),
		view.List("End sessions", sessions),
		[]ui.Fact{{Label: "Effect", Value: p.Effect}},
		view.Remaining(p.Remaining),
	)
	return facts, endings, nil
}

// WithUnfinished returns an account's credentials together with those that an earlier command has revoked,
// and whose sessions it did not see end. Naming one of those again finishes that job.
func WithUnfinished(a *account.Account, listed []grid.Credential) []grid.Credential {
	return WithTargets(listed, a.Unfinished())
}

// WithTargets returns listed together with those of targets that it lacks.
func WithTargets(listed, targets []grid.Credential) []grid.Credential {
	gone := resolve.Where(targets, func(c grid.Credential) bool { return !resolve.Has(listed, c.ID) })
	return slices.Concat(listed, gone)
}
