package history

import (
	"time"

	"gridauth/cmd/internal/history"
	"gridauth/cmd/internal/input"
)

// A span is the time that --since and --until select. Either end may be zero, and is then open.
type span struct {
	start time.Time
	end   time.Time
	// startIsAge reports that the start was counted back from this machine's clock.
	startIsAge bool
}

func parseSpan(o *options, now time.Time) (span, error) {
	var s span
	if o.HasSince {
		since, err := input.ParseSince(o.Since, now.Location())
		if err != nil {
			return span{}, err
		}
		if err := since.CheckPast(now, "this machine's"); err != nil {
			return span{}, err
		}
		s.start = since.Start(now)
		s.startIsAge = since.IsAge()
	}
	if o.HasUntil {
		var err error
		s.end, err = input.ParseUntil(o.Until, now)
		if err != nil {
			return span{}, err
		}
		if !s.end.After(s.start) {
			return span{}, input.Errorf("--until %s is not after --since %s", o.Until, o.Since).
				WithHint("a date means its start, so for one day give the next day to --until")
		}
	}
	return s, nil
}

// has reports whether an entry was made in the span.
func (s span) has(e history.Entry) bool {
	if !s.end.IsZero() && !e.Time.Before(s.end) {
		return false
	}
	// This machine's clock may be ahead of Grid's.
	isRecentHere := s.startIsAge && !e.MachineTime.Before(s.start)
	return isRecentHere || !e.Time.Before(s.start)
}
