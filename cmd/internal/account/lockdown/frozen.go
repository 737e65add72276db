package lockdown

import (
	"slices"

	"gridauth/cmd/internal/account/examine"
	"gridauth/pkg/auth"
)

// A Frozen is a card or an agent that was to be stopped.
type Frozen struct {
	// Kind is card or agent.
	Kind string `json:"kind"`
	ID   string `json:"id"`
	Name string `json:"name,omitempty"`
	// Outcome is done, not-done or unknown.
	Outcome auth.Outcome `json:"outcome"`
	// AlreadyStopped reports one that somebody else had stopped, so that it is not for this lockdown to undo.
	AlreadyStopped bool   `json:"alreadyStopped,omitempty"`
	Error          string `json:"error,omitempty"`
	// Undo is the command that lets it spend again.
	Undo string `json:"undo,omitempty"`
}

// Label names it for people.
func (f Frozen) Label() string {
	if f.Name == "" {
		return f.Kind + " " + f.ID
	}
	return f.Kind + " " + f.Name + " (" + f.ID + ")"
}

// AddFrozen notes what became of a card or an agent. cause is nil if that is done.
func (r *Report) AddFrozen(latest Frozen, cause error) {
	if cause != nil {
		latest.Error = r.run.Redact(cause.Error())
	}
	if latest.Outcome == auth.NotDone {
		latest.Undo = ""
	}
	i := slices.IndexFunc(r.Frozen, func(f Frozen) bool { return f.ID == latest.ID })
	if i < 0 {
		r.Frozen = append(r.Frozen, latest)
		return
	}
	if earlier := r.Frozen[i]; latest.AlreadyStopped && earlier.Undo != "" {
		// It was an earlier run that stopped it.
		latest.AlreadyStopped = false
		latest.Undo = earlier.Undo
	}
	r.Frozen[i] = latest
}

// AddGap notes a check that was not made, other than those of a look.
func (r *Report) AddGap(what examine.Part, err error) {
	gap := examine.Gap{What: what, Reason: r.run.Redact(err.Error())}
	r.otherGaps = append(r.otherGaps, gap)
	r.NotChecked = append(r.NotChecked, gap)
}
