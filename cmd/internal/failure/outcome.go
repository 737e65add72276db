package failure

import (
	"errors"
	"fmt"
	"strings"

	"gridauth/cmd/internal/term/ui"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

// Outcome returns what became of a command that ended in err, as its ledger shows it.
func Outcome(ledger *auth.Ledger, err error) auth.Outcome {
	switch {
	case ledger.Doubt() != nil || auth.OutcomeOf(err) == auth.Unknown:
		return auth.Unknown
	case isUntold(err) && len(doneIn(ledger)) > 0:
		return auth.Done
	case ledger.Changed():
		return auth.Partial
	default:
		return auth.NotDone
	}
}

// isUntold reports that nothing failed but the telling of the result.
// A command returns such an error only if it has no other.
func isUntold(err error) bool {
	_, untold := errors.AsType[*ui.ResultError](err)
	return untold
}

// WithDoubt returns err, which may be nil, together with any change that the ledger
// has as unknown. So no command can succeed, or seem to have failed for sure, over one.
func WithDoubt(ledger *auth.Ledger, err error) error {
	doubt := ledger.Doubt()
	switch {
	case doubt == nil || auth.OutcomeOf(err) == auth.Unknown:
		return err
	case err == nil:
		return doubt
	default:
		// err may have a fault of its own that changed nothing, which must not speak for both.
		return &grid.Fault{Outcome: grid.InFlight, Err: fmt.Errorf("%w; and a change is in doubt: %w", err, doubt)}
	}
}

// OfEntries returns the error of the worst of entries, or nil if all are done.
func OfEntries(entries []auth.Entry) error {
	worst, found := auth.Worst(entries)
	if !found {
		return nil
	}
	return worst.Cause
}

// doneIn names each change that is done.
func doneIn(ledger *auth.Ledger) []string {
	var lines []string
	for _, e := range ledger.Entries() {
		if e.Outcome == auth.Done {
			lines = append(lines, ui.Line(strings.TrimSpace(e.Name+" "+e.Target)))
		}
	}
	return lines
}

// doneHint stands in for a result that could not be printed.
func doneHint(ledger *auth.Ledger) string {
	const most = 20
	done := doneIn(ledger)
	if len(done) > most {
		done = append(done[:most], fmt.Sprintf("and %d more, which are in the history", len(done)-most))
	}
	return "this is done, and need not be done again:\n" + strings.Join(done, "\n")
}
