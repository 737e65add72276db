package revoke

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/term/cmdline"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/auth"
)

// A line is one target in the JSON result.
type line struct {
	ID          string `json:"id"`
	AccountID   string `json:"accountId,omitempty"`
	Revoked     bool   `json:"revoked"`
	AlreadyGone bool   `json:"alreadyGone,omitempty"`
	Error       string `json:"error,omitempty"`
	DryRun      bool   `json:"dryRun,omitempty"`
	// SigningSessionID is the session that would sign, in a dry run.
	SigningSessionID string `json:"signingSessionId,omitempty"`
	// EndedSessions and FailedSessions are the sessions that went with the target, or should have.
	EndedSessions  []string        `json:"endedSessions,omitzero"`
	FailedSessions []failedSession `json:"failedSessions,omitempty"`
}

type failedSession struct {
	ID    string `json:"id"`
	Error string `json:"error"`
}

// line begins a target's line, with its sessions among endings.
func (p Plan) line(id string, endings []auth.Ending) line {
	l := line{ID: id, AccountID: p.Accounts[id]}
	if p.All != nil {
		l.EndedSessions = []string{}
	}
	for _, e := range endings {
		switch {
		case e.With != id && len(p.IDs) > 1:
		case e.Err == nil:
			l.EndedSessions = append(l.EndedSessions, e.ID)
		default:
			l.FailedSessions = append(l.FailedSessions, failedSession{e.ID, e.Err.Error()})
		}
	}
	return l
}

// Print prints results that had no plan, and returns the gravest failure.
func Print(ctx context.Context, u *ui.UI, results []auth.Revocation) error {
	return Plan{}.Print(ctx, u, auth.Report{Targets: results})
}

// Print prints a report, and returns the gravest failure among its targets.
func (p Plan) Print(ctx context.Context, u *ui.UI, report auth.Report) error {
	var lines []line
	for _, r := range report.Targets {
		l := p.line(r.ID, report.Sessions)
		if l.Revoked, l.AlreadyGone = r.Err == nil, r.AlreadyGone; r.Err != nil {
			l.Error = u.Secrets.Text(r.Err.Error())
		}
		for i, f := range l.FailedSessions {
			l.FailedSessions[i].Error = u.Secrets.Text(f.Error)
		}
		lines = append(lines, l)
	}
	err := ui.PrintList(ctx, u, lines, func() {
		for _, r := range report.Targets {
			if r.Err == nil || len(report.Targets) > 1 { // for one, the error says it all
				Tell(u, r, p.Labels[r.ID])
			}
		}
		for _, e := range report.Sessions {
			Tell(u, e.Revocation, "the session of "+view.Origin(e.Session))
		}
	})
	failed, gravest := Gravest(report.Targets)
	switch {
	case gravest == nil:
		return err
	case len(failed) < len(report.Targets):
		return failure.Partial(fmt.Errorf("%d of %d are done; of the rest: %w", len(report.Targets)-len(failed), len(report.Targets), gravest))
	case slices.ContainsFunc(report.Sessions, func(e auth.Ending) bool { return e.Err == nil }):
		return failure.Partial(gravest)
	default:
		return gravest
	}
}

// Tell prints one result for people. label may be empty.
func Tell(u *ui.UI, r auth.Revocation, label string) {
	switch {
	case r.AlreadyGone:
		u.Donef("Already gone: %s", r.ID)
	case r.Err == nil && label != "":
		u.Donef("Revoked %s", label)
		u.Linef("  %s", r.ID)
	case r.Err == nil:
		u.Donef("Revoked %s", r.ID)
	case auth.OutcomeOf(r.Err) == auth.Unknown:
		u.Wrapf("Unknown: %s: %s", r.ID, u.Secrets.Text(r.Err.Error()))
	default:
		u.Wrapf("Failed: %s: %s", r.ID, u.Secrets.Text(r.Err.Error()))
	}
}

// Gravest returns the ids of the results that failed, and the error that should set the exit code.
func Gravest(results []auth.Revocation) (failed []string, gravest error) {
	for _, r := range results {
		if r.Err == nil {
			continue
		}
		failed = append(failed, r.ID)
		gravest = failure.Gravest(gravest, r.Err)
	}
	return failed, gravest
}

// sessionsLeft is the error of a revocation whose sessions may go on. Running
// it again would find no target, so the hint names what does finish it.
func sessionsLeft(report auth.Report, scope cmdline.Scope) error {
	var results []auth.Revocation
	for _, e := range report.Sessions {
		results = append(results, e.Revocation)
	}
	switch failed, gravest := Gravest(results); {
	case gravest != nil:
		state := "could not be ended, and can still sign"
		if auth.OutcomeOf(gravest) == auth.Unknown {
			state = "was not seen to end, and may still sign"
		}
		err := fmt.Errorf("it is revoked, but %s %s: %w", strings.Join(failed, ", "), state, gravest)
		return failure.Partial(failure.WithHint(err, "end what is left: "+scope.Suggest("session revoke", failed...)+"\nor all but this machine's: "+scope.Suggest("session revoke --others")))
	case report.Err != nil:
		err := fmt.Errorf("it is revoked, but its sessions may go on: %w", report.Err)
		return failure.Partial(failure.WithHint(err, "see them: "+scope.Suggest("session list")+"\nend all but this machine's: "+scope.Suggest("session revoke --others")))
	}
	return nil
}
