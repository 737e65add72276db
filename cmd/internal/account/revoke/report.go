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
		if e.With != id && len(p.IDs) > 1 {
			continue // it belongs to another target
		}
		if e.Err == nil {
			l.EndedSessions = append(l.EndedSessions, e.ID)
		} else {
			l.FailedSessions = append(l.FailedSessions, failedSession{ID: e.ID, Error: e.Err.Error()})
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
		l.Revoked = r.Err == nil
		l.AlreadyGone = r.AlreadyGone
		if r.Err != nil {
			l.Error = u.Secrets.Text(r.Err.Error())
		}
		for i, f := range l.FailedSessions {
			l.FailedSessions[i].Error = u.Secrets.Text(f.Error)
		}
		lines = append(lines, l)
	}
	err := ui.PrintList(ctx, u, lines, func() {
		for _, r := range report.Targets {
			// If the only target failed, the command's error reports it.
			if r.Err == nil || len(report.Targets) > 1 {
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
		total := len(report.Targets)
		return failure.Partial(fmt.Errorf("%d of %d are done; of the rest: %w", total-len(failed), total, gravest))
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

// sessionsLeft returns an error if sessions of a revoked target may still be active.
// Running the command again would find no target, so the hint says how to end them.
func sessionsLeft(report auth.Report, scope cmdline.Scope) error {
	var results []auth.Revocation
	for _, e := range report.Sessions {
		results = append(results, e.Revocation)
	}
	endOthers := scope.Suggest("session revoke --others")
	failed, gravest := Gravest(results)
	if gravest != nil {
		state := "could not be ended, and can still sign"
		if auth.OutcomeOf(gravest) == auth.Unknown {
			state = "was not seen to end, and may still sign"
		}
		err := fmt.Errorf("it is revoked, but %s %s: %w", strings.Join(failed, ", "), state, gravest)
		hint := "end what is left: " + scope.Suggest("session revoke", failed...) + "\n" +
			"or all but this machine's: " + endOthers
		return failure.Partial(failure.WithHint(err, hint))
	}
	if report.Err != nil {
		err := fmt.Errorf("it is revoked, but its sessions may go on: %w", report.Err)
		hint := "see them: " + scope.Suggest("session list") + "\n" +
			"end all but this machine's: " + endOthers
		return failure.Partial(failure.WithHint(err, hint))
	}
	return nil
}
