package auth

import (
	"crypto/rand"
	"slices"

	"gridauth/pkg/grid"
)

// An Action is a signed action or a login, as told to [Config.Record]. It has nothing secret.
type Action struct {
	// ID is the same in every report of one action. It is empty if the history has not been told.
	ID        string `json:"id"`
	AccountID string `json:"accountId"`
	// Name is the command's, such as "credentials revoke".
	Name   string `json:"action"`
	Target string `json:"target"`
	// TargetType and TargetNickname are those of the target, or of its credential if it is a session.
	TargetType     string `json:"targetType,omitempty"`
	TargetNickname string `json:"targetNickname,omitempty"`
	// NewAddress is the email address or phone number of a change of contact.
	NewAddress string `json:"newAddress,omitempty"`
	// SessionID is the session that signed or, for a login, that was opened.
	SessionID string `json:"sessionId,omitempty"`
	RequestID string `json:"requestId,omitempty"`
	// EarlierRequestIDs are there if the action took more than one stamp.
	EarlierRequestIDs []string `json:"earlierRequestIds,omitempty"`
	Outcome           Outcome  `json:"outcome"`
}

// A target is what an action is about.
type target struct {
	id       string
	kind     string
	nickname string
	// newAddress is set for a change of contact.
	newAddress string
}

func credentialTarget(c grid.Credential) target {
	return target{id: c.ID, kind: string(c.Type), nickname: c.Nickname}
}

func sessionTarget(s grid.Session) target {
	return target{id: s.ID, kind: string(s.Type), nickname: s.Nickname}
}

func (e *entry) setTarget(t target) {
	e.Target = t.id
	e.TargetType = t.kind
	e.TargetNickname = t.nickname
	e.NewAddress = t.newAddress
}

// giveLine makes sure that the entry will have a line in the history.
func (e *entry) giveLine() {
	if !e.hasLine() {
		e.ID = rand.Text()
	}
}

func (e *entry) hasLine() bool { return e.ID != "" }

// writeLine tells [Config.Record] of the entry as it stands.
func (e *entry) writeLine() error {
	e.giveLine()
	if err := e.account.config.Record(e.Action); err != nil {
		return err
	}
	e.inHistory = e.Outcome
	return nil
}

// amendLine tells the history of an outcome that it does not have yet. What Grid has
// done is done, so a failure to write must not pass for a failure of the change.
func (e *entry) amendLine() {
	if e.inHistory == e.Outcome {
		return
	}
	if err := e.writeLine(); err != nil {
		e.account.config.Notify("could not write the outcome to the history: " + err.Error())
		e.inHistory = e.Outcome // one notice is enough
	}
}

// note adds the challenge in hand to the entry, and so gives it a line in the history.
func (s *signing) note(c grid.Challenge) {
	e := s.entry
	e.giveLine()
	if e.RequestID != "" {
		e.EarlierRequestIDs = append(slices.Clip(e.EarlierRequestIDs), e.RequestID)
	}
	e.RequestID = c.RequestID
	if s.signer != nil {
		e.SessionID = s.signer.Grid.ID
	}
}
