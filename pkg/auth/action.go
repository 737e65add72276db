package auth

import (
	"crypto/rand"
	"errors"
	"slices"

	"gridauth/pkg/grid"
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

// begin gives the change an entry in the history, unless it has one.
func (s *signing) begin() {
	if !s.begun() {
		s.action = Action{ID: rand.Text(), AccountID: s.account.ID(), Name: s.change.name, Outcome: Unknown}
	}
}

func (s *signing) begun() bool { return s.action.ID != "" }

// note adds the challenge in hand to the entry.
func (s *signing) note(c grid.Challenge) {
	s.begin()
	if s.action.RequestID != "" {
		s.action.EarlierRequestIDs = append(slices.Clip(s.action.EarlierRequestIDs), s.action.RequestID)
	}
	s.action.RequestID = c.RequestID
	if s.signer != nil {
		s.action.SessionID = s.signer.Grid.ID
	}
}

// record tells [Config.Record] of the entry as it stands.
func (s *signing) record() error {
	s.begin()
	t := s.change.target
	s.action.Target = t.id
	s.action.TargetType = t.kind
	s.action.TargetNickname = t.nickname
	s.action.NewAddress = t.newAddress
	return s.account.config.Record(s.action)
}

// finish records the outcome of a change that ended in err. One that is not done
// has an entry only if it came as far as a payload, was recorded before it was
// sent, or is a code that Grid refused.
func (s *signing) finish(err error) {
	outcome := OutcomeOf(err)
	if s.change.sendsCode && outcome == Refused {
		s.begin()
	}
	if !s.begun() && (outcome.NotDone() || s.change.recordOnlyIfStamped) {
		return
	}
	a := s.account
	s.begin()
	s.action.Outcome = outcome
	a.warnUnrecorded(s.record())
	if s.change.removes && !outcome.NotDone() {
		a.removals[s.action.Target] = append(a.removals[s.action.Target], s.action)
	}
	s.action = Action{}
}

// SeenGone brings the history up to date when a later list lacks something whose
// removal this Account left unknown. id is that of the [Revocation].
func (a *Account) SeenGone(id string) { a.amendRemovals(id, Done) }

// SeenAgain is for a later list that has something which had been seen to be gone.
// One of the two lists was stale, and nothing says which. So if this Account sent
// the removal, its outcome becomes unknown, in the history and in the error returned.
func (a *Account) SeenAgain(id string) error {
	err := errors.New("it was seen to be gone, but Grid lists it again")
	if len(a.removals[id]) == 0 {
		return err
	}
	a.amendRemovals(id, Unknown)
	return unknown(err)
}

func (a *Account) amendRemovals(id string, outcome Outcome) {
	for i := range a.removals[id] {
		if action := &a.removals[id][i]; action.Outcome != outcome {
			action.Outcome = outcome
			a.warnUnrecorded(a.config.Record(*action))
		}
	}
}

// removalIsUnknown reports whether an earlier try to remove something may have worked, or may yet.
func (a *Account) removalIsUnknown(id string) bool {
	return slices.ContainsFunc(a.removals[id], func(action Action) bool { return action.Outcome == Unknown })
}

func (a *Account) warnUnrecorded(err error) {
	if err != nil {
		a.config.Notify("could not write the outcome to the history: " + err.Error())
	}
}
