package lockdown

import (
	"gridauth/cmd/internal/account/signers"
	"gridauth/cmd/internal/term/view"
)

// A Summary is what a finished report says to a person, with a line for each signer.
type Summary struct {
	Outcome string
	// Revoked are the credentials, administrators and delegated keys that went. Ended are the sessions.
	Revoked   []string
	Ended     []string
	Failed    []string
	Remaining []string
}

// Summary puts the report into words.
func (r *Report) Summary() Summary {
	s := Summary{Outcome: "NOT COMPLETE", Remaining: signers.Labels(r.Remaining)}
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
		s.Failed = append(s.Failed, e.Label()+": "+e.Error)
	}
	if len(signers.OfKind(r.Remaining, signers.Credential)) == 1 {
		s.Remaining = append(s.Remaining, view.NoBackup)
	}
	return s
}
