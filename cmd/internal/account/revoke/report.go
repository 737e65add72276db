package revoke

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/auth"
)

// A line is one target in the JSON result.
type line struct {
	ID          string       `json:"id"`
	AccountID   string       `json:"accountId,omitempty"`
	Revoked     bool         `json:"revoked"`
	Outcome     auth.Outcome `json:"outcome"`
	AlreadyGone bool         `json:"alreadyGone,omitempty"`
	Error       string       `json:"error,omitempty"`
	DryRun      bool         `json:"dryRun,omitempty"`
	// SigningSessionID is the session that would sign, in a dry run.
	SigningSessionID string `json:"signingSessionId,omitempty"`
	// AlsoRevoked are the delegated keys that went with it or, in a dry run, would.
	AlsoRevoked []string `json:"alsoRevoked,omitempty"`
	Sessions
}

// Sessions are those that went with something else, or should have, in a JSON result.
type Sessions struct {
	Ended  []string        `json:"endedSessions,omitzero"`
	Failed []failedSession `json:"failedSessions,omitempty"`
}

type failedSession struct {
	ID      string       `json:"id"`
	Outcome auth.Outcome `json:"outcome"`
	Error   string       `json:"error"`
}

// SessionsOf sorts the entries of sessions for a JSON result.
func SessionsOf(u *ui.UI, entries []auth.Entry) Sessions {
	sorted := Sessions{Ended: []string{}}
	for _, e := range entries {
		if e.Outcome == auth.Done {
			sorted.Ended = append(sorted.Ended, e.Target)
		} else {
			failed := failedSession{ID: e.Target, Outcome: e.Outcome.Plain(), Error: causeOf(u, e)}
			sorted.Failed = append(sorted.Failed, failed)
		}
	}
	return sorted
}

func causeOf(u *ui.UI, e auth.Entry) string {
	if e.Cause == nil {
		return ""
	}
	return u.Secrets.Text(e.Cause.Error())
}

// split returns the entries of a plan's targets, and those of the sessions that went with them.
func split(entries []auth.Entry) (targets, sessions []auth.Entry) {
	targets = resolve.Where(entries, func(e auth.Entry) bool { return e.With == "" })
	sessions = resolve.Where(entries, func(e auth.Entry) bool { return e.With != "" })
	return targets, sessions
}

// goesWith reports whether a session that goes with the credential with is shown under the target id.
func (p Plan) goesWith(id, with string) bool { return with == id || len(p.IDs) == 1 }

// Print prints what became of each target and its sessions. Its error is about the targets, or else the printing.
func (p Plan) Print(ctx context.Context, u *ui.UI, entries []auth.Entry) error {
	targets, _ := split(entries)
	printErr := p.print(ctx, u, entries)
	return cmp.Or(targetsLeft(targets), printErr)
}

func (p Plan) print(ctx context.Context, u *ui.UI, entries []auth.Entry) error {
	targets, sessions := split(entries)
	var lines []line
	for _, e := range targets {
		l := line{
			ID:          e.Target,
			Revoked:     e.Outcome == auth.Done,
			Outcome:     e.Outcome.Plain(),
			AlreadyGone: e.AlreadyGone,
			Error:       causeOf(u, e),
		}
		for _, k := range e.AlsoRevoked {
			l.AlsoRevoked = append(l.AlsoRevoked, k.ID)
		}
		if p.NamesAccounts {
			l.AccountID = e.AccountID
		}
		if p.All != nil {
			l.Sessions = SessionsOf(u, resolve.Where(sessions, func(s auth.Entry) bool { return p.goesWith(e.Target, s.With) }))
		}
		lines = append(lines, l)
	}
	return ui.PrintList(ctx, u, lines, func() {
		for _, e := range targets {
			// If the only target failed, the command's error reports it.
			if e.Outcome == auth.Done || len(targets) > 1 {
				tell(u, e, p.Labels[e.Target])
			}
			for _, k := range e.AlsoRevoked {
				u.Donef("Revoked with it: %s", view.KeyLabel(k))
				u.Linef("  %s", k.ID)
			}
		}
		TellSessions(u, sessions)
	})
}

// TellSessions prints for people what became of sessions that went with something else.
func TellSessions(u *ui.UI, sessions []auth.Entry) {
	for _, e := range sessions {
		tell(u, e, "the session of "+view.Origin(e.Session))
	}
}

// tell prints one entry for people. label may be empty.
func tell(u *ui.UI, e auth.Entry, label string) {
	switch {
	case e.AlreadyGone:
		u.Donef("Already gone: %s", e.Target)
	case e.Outcome == auth.Done && label != "":
		u.Donef("Revoked %s", label)
		u.Linef("  %s", e.Target)
	case e.Outcome == auth.Done:
		u.Donef("Revoked %s", e.Target)
	case e.Outcome == auth.Unknown:
		u.Wrapf("Unknown: %s: %s", e.Target, causeOf(u, e))
	default:
		u.Wrapf("Failed: %s: %s", e.Target, causeOf(u, e))
	}
}

// notDone returns the target of each entry that is not done.
func notDone(entries []auth.Entry) []string {
	var ids []string
	for _, e := range entries {
		if e.Outcome != auth.Done {
			ids = append(ids, e.Target)
		}
	}
	return ids
}

// targetsLeft returns an error unless every target is done.
func targetsLeft(targets []auth.Entry) error {
	err := failure.OfEntries(targets)
	done := len(targets) - len(notDone(targets))
	if err != nil && done > 0 {
		return fmt.Errorf("%d of %d are done; of the rest: %w", done, len(targets), err)
	}
	return err
}

// SessionsLeft returns an error if sessions that were to go with something else may still be
// active. listErr is why there may be more than those. The error reads as the rest of a sentence.
func SessionsLeft(sessions []auth.Entry, listErr error) error {
	worst, failed := auth.Worst(sessions)
	ids := strings.Join(notDone(sessions), ", ")
	switch {
	case failed && worst.Outcome == auth.Unknown:
		return fmt.Errorf("%s was not seen to end, and may still sign: %w", ids, worst.Cause)
	case failed:
		return fmt.Errorf("%s could not be ended, and can still sign: %w", ids, worst.Cause)
	case listErr != nil:
		return fmt.Errorf("its sessions may go on: %w", listErr)
	default:
		return nil
	}
}
