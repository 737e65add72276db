package revocation

import (
	"context"
	"fmt"

	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/ui"
	"gridauth/pkg/auth"
)

// A line is one target in the JSON result.
type line struct {
	ID          string `json:"id"`
	Revoked     bool   `json:"revoked"`
	AlreadyGone bool   `json:"alreadyGone,omitempty"`
	Error       string `json:"error,omitempty"`
	DryRun      bool   `json:"dryRun,omitempty"`
	// SigningSessionID is the session that would sign, in a dry run.
	SigningSessionID string `json:"signingSessionId,omitempty"`
}

// Report prints each target's result, and returns the gravest failure.
func Report(ctx context.Context, u *ui.UI, results []auth.Revocation, labels map[string]string) error {
	var (
		lines   []line
		gravest error
		failed  int
	)
	for _, r := range results {
		l := line{ID: r.ID, Revoked: r.Err == nil, AlreadyGone: r.AlreadyGone}
		if r.Err != nil {
			l.Error = u.Secrets.Text(r.Err.Error())
			if failed++; gravest == nil || failure.Exit(r.Err) == failure.ExitUnknown {
				gravest = r.Err
			}
		}
		lines = append(lines, l)
	}
	err := ui.PrintList(ctx, u, lines, func() {
		for i, l := range lines {
			switch {
			case l.AlreadyGone:
				u.Donef("Already gone: %s", l.ID)
			case l.Revoked && labels[l.ID] != "":
				u.Donef("Revoked %s", labels[l.ID])
				u.Linef("  %s", l.ID)
			case l.Revoked:
				u.Donef("Revoked %s", l.ID)
			case len(lines) == 1: // the error says it all
			case failure.Exit(results[i].Err) == failure.ExitUnknown:
				u.Linef("Unknown: %s: %s", l.ID, l.Error)
			default:
				u.Linef("Failed: %s: %s", l.ID, l.Error)
			}
		}
	})
	switch {
	case gravest == nil:
		return err
	case failed < len(results):
		return failure.Partial(fmt.Errorf("%d of %d are done; of the rest: %w", len(results)-failed, len(results), gravest))
	default:
		return gravest
	}
}
