package auth

import (
	"crypto/rand"
	"errors"

	"gridauth/pkg/grid"
)

// An Outcome is how an [Action] ended.
type Outcome string

// The outcomes.
const (
	Done    Outcome = "done"
	Refused Outcome = "refused" // by Grid
	Blocked Outcome = "blocked" // the payload was not stamped: see [ErrUnexpectedPayload]
	Failed  Outcome = "failed"
	Unknown Outcome = "unknown" // also the outcome of an action that is under way
)

// An Action is a signed action or a login, as told to [Config.Record]. It has nothing secret.
type Action struct {
	// ID is the same in every report of one action.
	ID        string `json:"id"`
	AccountID string `json:"accountId"`
	// Name is the command's, such as "credentials revoke".
	Name   string `json:"action"`
	Target string `json:"target"`
	// TargetType and TargetNickname are those of the target, or of its credential if it is a session.
	TargetType     string `json:"targetType,omitempty"`
	TargetNickname string `json:"targetNickname,omitempty"`
	// SessionID is the session that signed or, for a login, that was opened.
	SessionID string `json:"sessionId,omitempty"`
	RequestID string `json:"requestId,omitempty"`
	// EarlierRequestIDs are there if the action took more than one stamp.
	EarlierRequestIDs []string `json:"earlierRequestIds,omitempty"`
	Outcome           Outcome  `json:"outcome"`
}

// A target is what an action is about.
type target struct{ id, kind, nickname string }

func credentialTarget(c grid.Credential) target { return target{c.ID, string(c.Type), c.Nickname} }

func sessionTarget(s grid.Session) target { return target{s.ID, string(s.Type), s.Nickname} }

// record tells [Config.Record] of the action as it stands.
func (s *signing) record() error {
	s.action.Target, s.action.TargetType, s.action.TargetNickname = s.target.id, s.target.kind, s.target.nickname
	return s.account.config.Record(s.action)
}

// begin opens the action that finish will close.
func (s *signing) begin() {
	if !s.begun() {
		s.action = Action{ID: rand.Text(), AccountID: s.account.ID(), Name: s.name, Outcome: Unknown}
	}
}

func (s *signing) begun() bool { return s.action.ID != "" }

// finish records the outcome, if anything was begun.
func (s *signing) finish(err error) {
	if !s.begun() {
		return
	}
	s.action.Outcome = outcomeOf(err)
	if err := s.record(); err != nil {
		s.account.config.Notify("could not write the outcome to the history: " + err.Error())
	}
	s.action = Action{}
}

func outcomeOf(err error) Outcome {
	_, refused := errors.AsType[*grid.Error](err)
	switch {
	case err == nil:
		return Done
	case errors.Is(err, ErrUnexpectedPayload):
		return Blocked
	case !definite(err):
		return Unknown
	case refused:
		return Refused
	default:
		return Failed
	}
}
