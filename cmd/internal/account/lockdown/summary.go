package lockdown

import (
	"gridauth/cmd/internal/account/signers"
	"gridauth/pkg/auth"
)

// A Summary is what a finished report says to a person, with a line for each signer.
type Summary struct {
	Outcome string
	// Revoked are the credentials, administrators and delegated keys that went. Ended are the sessions.
	Revoked []string
	Ended   []string
	// Failed are still there, and Unknown may be.
	Failed  []string
	Unknown []string
	// Remaining has each signer's own warnings, and Warnings has the rest.
	Remaining []string
	Warnings  []string
}

// Summary puts the report into words.
func (r *Report) Summary() Summary {
	s := Summary{Outcome: "NOT COMPLETE", Warnings: signers.General(r.Warnings, r.Customer)}
	if r.Outcome == Done {
		s.Outcome = "done; every session has ended, this machine's too"
	}
	for _, e := range r.Revoked {
		if e.Kind == signers.Session {
			s.Ended = append(s.Ended, e.Label())
		} else {
			s.Revoked = append(s.Revoked, e.Label())
		}
	}
	for _, e := range r.Failed {
		if e.Outcome == auth.Unknown {
			s.Unknown = append(s.Unknown, e.Label()+": "+e.Error)
		} else {
			s.Failed = append(s.Failed, e.Label()+": "+e.Error)
		}
	}
	for _, x := range r.Remaining {
		s.Remaining = append(s.Remaining, x.Label()+Mark(r.Warnings, x.ID))
	}
	return s
}
