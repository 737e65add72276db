package auth

import (
	"errors"
	"time"

	"gridauth/pkg/grid"
)

// A Ledger is the one record of what a command has changed at Grid, and of what it
// does not know. An entry becomes unknown when its request leaves, and only proof moves it.
//
// An [Account] writes to it as it goes, and gives it every list that it reads. So a
// removal's entry may change after its flow has returned: read the ledger last.
//
// The zero value is empty. Several accounts may share one, but not concurrently.
type Ledger struct {
	// OnChange, if set, is called when an entry's outcome has changed.
	OnChange func()

	entries []*entry
	// removals has the entries that a list can settle, by account and then by target.
	removals map[string]map[string]*entry
	// onTheWay is set during [Ledger.OnTheWay].
	onTheWay bool

	// sessions has, by account, all that any list has shown, in the order that they were first seen.
	sessions map[string][]grid.Session
	// isOver has each of those, and says whether Grid has denied it since.
	isOver map[string]bool
	// credentials and keys are those of the last look at the whole wallet.
	credentials []grid.Credential
	keys        []grid.DelegatedKey
}

// An Entry is what became of one change.
type Entry struct {
	// Action is what the history is told. Its Target is the id of what was to change.
	Action
	// Cause says why the change is not done, or is unknown. For one that is done it is nil,
	// unless something failed straight afterwards, such as storing a new session's key.
	Cause error
	// At is when the outcome last changed, by Grid's clock.
	At time.Time

	// AlreadyGone reports a removal whose target was over before it, which counts as done.
	AlreadyGone bool
	// Session is the target, if that is a session which a list has shown.
	Session grid.Session
	// With is set for a session that goes because a credential does. It is the id of that credential.
	With string
	// AlsoRevoked are the keys that go with a delegated key, and that a list has shown to be revoked.
	AlsoRevoked []grid.DelegatedKey
}

// An entry is an [Entry] with its evidence.
type entry struct {
	Entry
	account *Account
	role    role
	// inHistory is the outcome that the history was last told, if it was told of the action.
	inHistory Outcome
	// mayBeCopy marks a refusal that a second copy of the request would get. It
	// stands because no look showed the change, but each of those may have been stale.
	mayBeCopy bool
	// removal is set if the change removes a signer.
	removal *removal
}

// A role says how an entry counts towards the outcome of a command.
type role int

const (
	// asked is for what the command is there to do.
	asked role = iota
	// step is for what only prepares that, such as sending a code. It counts if it goes wrong.
	step
	// aside is for finishing what an earlier command left, such as a lost session. It does not count.
	aside
)

// keyIsUseless reports whether a key that was made for the change may be destroyed.
// That cannot be undone, so it takes more proof than an exit code.
func (e *entry) keyIsUseless() bool { return e.Outcome.NotDone() && !e.mayBeCopy }

// hadEffect reports whether the change has happened by this command's doing.
func (e *entry) hadEffect() bool {
	return e.Outcome == Done && (e.removal == nil || e.removal.mayBeOurs())
}

var errNotTried = errors.New("it was not tried")

// add enters a change for which nothing has been sent.
func (l *Ledger) add(a *Account, name string, r role) *entry {
	if l.onTheWay && r == asked {
		r = step
	}
	e := &entry{account: a, role: r}
	e.Name = name
	e.Outcome = Failed
	e.Cause = errNotTried
	if a != nil {
		e.AccountID = a.ID()
	}
	l.entries = append(l.entries, e)
	return e
}

// latest returns the entry of the last try at a change, and adds one if that failed before it had any.
func (l *Ledger) latest(a *Account, c change) *entry {
	if n := len(l.entries); n > 0 && l.entries[n-1].Name == c.name && l.entries[n-1].Outcome == Refused {
		return l.entries[n-1]
	}
	return l.add(a, c.name, c.role)
}

// set gives an entry its outcome.
func (l *Ledger) set(e *entry, outcome Outcome, cause error) {
	changed := e.Outcome != outcome || e.At.IsZero()
	e.Outcome = outcome
	e.Cause = cause
	if !changed {
		return
	}
	e.At = time.Now()
	if e.account != nil {
		e.At = e.account.client.Now()
	}
	if l.OnChange != nil {
		l.OnChange()
	}
}

// Try enters a change that is made without an [Account], and so has no line in the
// history. do returns the id of what it changed, and an error for [OutcomeOf].
func (l *Ledger) Try(name string, do func() (target string, err error)) error {
	e := l.add(nil, name, asked)
	target, err := do()
	e.Target = target
	l.set(e, OutcomeOf(err), err)
	return err
}

// OnTheWay runs do, whose changes only prepare what the command is there to do, as a
// login does that is offered half way. They do not make a failed command partly done.
func (l *Ledger) OnTheWay(do func() error) error {
	outer := l.onTheWay
	l.onTheWay = true
	defer func() { l.onTheWay = outer }()
	return do()
}

// Entries returns the command's changes, oldest first.
func (l *Ledger) Entries() []Entry {
	return snapshot(filter(l.entries, func(e *entry) bool { return e.role != aside }))
}

// Removals returns those of the entries that remove a signer, one for each target.
func (l *Ledger) Removals() []Entry {
	return snapshot(filter(l.entries, func(e *entry) bool { return e.removal != nil }))
}

func snapshot(entries []*entry) []Entry {
	var values []Entry
	for _, e := range entries {
		values = append(values, e.Entry)
	}
	return values
}

// Doubt returns the cause of the first change whose outcome is unknown, or nil if there is none.
func (l *Ledger) Doubt() error {
	for _, e := range l.entries {
		if e.role != aside && e.Outcome == Unknown {
			return e.Cause
		}
	}
	return nil
}

// Changed reports whether something is done that a failure afterwards would leave standing.
func (l *Ledger) Changed() bool {
	for _, e := range l.entries {
		wentWrong := e.role == step && e.Cause != nil
		if e.hadEffect() && (e.role == asked || wentWrong) {
			return true
		}
	}
	return false
}

// Effects counts the changes that have happened or may have, the steps too.
// Whatever has made the count grow must not be run a second time unasked.
func (l *Ledger) Effects() int {
	hasCounted := func(e *entry) bool { return e.role != aside && (e.hadEffect() || e.Outcome == Unknown) }
	return len(filter(l.entries, hasCounted))
}

// SessionsSeen returns every session that a list has shown an account, in the order that they were first seen.
func (l *Ledger) SessionsSeen(accountID string) []grid.Session { return l.sessions[accountID] }

func (l *Ledger) noteSessions(accountID string, active []grid.Session) {
	if l.sessions == nil {
		l.sessions = map[string][]grid.Session{}
		l.isOver = map[string]bool{}
	}
	for _, s := range active {
		if _, wasSeen := l.isOver[s.ID]; !wasSeen {
			l.isOver[s.ID] = false
			l.sessions[accountID] = append(l.sessions[accountID], s)
		}
	}
}

// Worst returns the entry to report if some are not done: the first that is unknown, or else the first that failed.
func Worst(entries []Entry) (worst Entry, found bool) {
	for _, e := range entries {
		if e.Outcome == Unknown {
			return e, true
		}
		if e.Outcome != Done && !found {
			worst, found = e, true
		}
	}
	return worst, found
}
