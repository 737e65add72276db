package auth

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"time"

	"gridauth/pkg/grid"
	"gridauth/pkg/internal/details"
	"gridauth/pkg/internal/look"
)

// maxLag is the most that a list of Grid's is taken to be behind. A list may be older
// than a signer that is younger than this, and then its lack of that signer proves nothing.
const maxLag = 5 * time.Minute

// A removal is the evidence about the removal of one signer: what Grid answered, and what
// was seen afterwards. Grid's word is not enough. The outcome follows from these facts alone.
type removal struct {
	// list is the one that has the signer, under each of ids. An administrator has several.
	list listKind
	ids  []string
	// createdAt is when the newest of ids was created. It is zero if that is not known.
	createdAt time.Time
	// ask sends the removal, and answers its challenge with the signer. It is nil if the removal takes no stamp.
	ask func(context.Context, grid.Signer) error

	// reply is the error of the last try, and is nil if Grid accepted that.
	reply error
	// mayLand reports a try, the last or an earlier one, that has taken effect or may yet.
	mayLand bool
	// mayBeCopy reports that the last try's refusal may be that of a second copy, whose first took effect.
	mayBeCopy bool

	sight sight
	// timesListed counts the lists since the last try that had it. wasChallenged is Grid's own word that it is there.
	timesListed   int
	wasChallenged bool
	// lookErr says why the last look showed nothing.
	lookErr error
	// livesOn is set for a session that is gone, but may have been refreshed to a new id.
	livesOn error
}

// A sight is what the looks since the last try have shown of a signer.
type sight int

const (
	notChecked sight = iota
	// present means that it is there, and back that it is there after it was taken for gone.
	present
	back
	// missing means that a list lacks it, but that list may be older than the signer.
	missing
	// absent means that a list lacks it, and that this counts. A later list can still overrule it.
	absent
	// denied means that Grid itself says that it is gone. A list that still has it is stale.
	denied
)

func (r *removal) isListed() bool { return r.sight == present || r.sight == back }

func (r *removal) isGone() bool { return r.sight == absent || r.sight == denied }

// mayBeOurs reports whether a request of this command can be why the signer goes.
func (r *removal) mayBeOurs() bool { return r.reply == nil || r.mayLand || r.mayBeCopy }

// copyMayHaveLanded reports a refusal that a second copy would get, and that the looks have not
// borne out. Lists that still have the signer may all be stale, so it takes Grid's own word.
// Only where Grid cannot be asked do several lists count.
func (r *removal) copyMayHaveLanded() bool {
	listsSuffice := r.ask == nil && r.timesListed >= look.Tries
	isThere := r.isListed() && (r.wasChallenged || listsSuffice)
	return r.mayBeCopy && !isThere
}

// wantsProof reports whether another look could change the outcome.
func (r *removal) wantsProof() bool { return r.sight == missing || (!r.isGone() && r.mayBeOurs()) }

func (r *removal) isYoung(now time.Time) bool { return isYoung(r.createdAt, now) }

// isYoung reports whether a list could be older than something that was created at that time.
func isYoung(createdAt, now time.Time) bool { return createdAt.IsZero() || now.Sub(createdAt) < maxLag }

// outcome returns what the evidence comes to.
func (r *removal) outcome() (Outcome, error) {
	switch {
	case r.isGone() && r.livesOn != nil:
		return Unknown, unknown(r.livesOn)
	case r.isGone():
		return Done, nil
	case r.sight == back && r.mayBeOurs():
		return Unknown, unknown(errors.New("it was seen to be gone, but Grid lists it again"))

	case r.reply == nil && !r.isListed():
		return Unknown, unknown(fmt.Errorf("Grid said that it is revoked, but that could not be checked%s", r.why()))
	case r.reply == nil && r.mayLand:
		return Unknown, unknown(errStillListed)
	case r.reply == nil:
		// Grid never asked for the stamp that the removal takes, so it cannot come later.
		return Failed, errStillListed

	case OutcomeOf(r.reply) == Unknown && r.isListed():
		return Unknown, fmt.Errorf("%w; the account shows no change yet", r.reply)
	case OutcomeOf(r.reply) == Unknown:
		return Unknown, fmt.Errorf("%w; that could not be checked%s", r.reply, r.why())
	case r.mayLand:
		const message = "an earlier try may have revoked it, or may yet; this one failed: %w"
		return Unknown, unknown(fmt.Errorf(message, details.TextOf(r.reply)))
	case r.copyMayHaveLanded():
		const message = "%w, as it would a second copy; that could not be checked%s"
		return Unknown, unknown(fmt.Errorf(message, details.TextOf(r.reply), r.why()))
	default:
		return OutcomeOf(r.reply), r.reply
	}
}

var errStillListed = errors.New("Grid said that it is revoked, but still lists it")

// why ends a sentence with the reason that the looks have proved nothing.
func (r *removal) why() string {
	switch {
	case r.lookErr != nil:
		return ": " + r.lookErr.Error()
	case r.sight == missing:
		return ": Grid's list may be older than it"
	default:
		return ""
	}
}

// noteReply takes in the answer to a try. couldLand says whether that had all that it needs to take effect.
func (r *removal) noteReply(reply error, couldLand, mayBeCopy bool) {
	earlierMayLand := r.mayLand || r.copyMayHaveLanded()
	thisMayLand := OutcomeOf(reply) == Unknown || (reply == nil && couldLand)
	r.mayLand = earlierMayLand || thisMayLand
	r.reply = reply
	r.mayBeCopy = mayBeCopy && couldLand
	r.sight = notChecked
	r.timesListed = 0
	r.wasChallenged = false
	r.lookErr = nil
	if isNotFound(reply) {
		r.sight = denied
	}
}

// isNotFound reports Grid's own word that the target of a request is not there. With a
// stamp the request proves less, since it may be the session that signed which Grid does not know.
func isNotFound(err error) bool {
	e, refused := errors.AsType[*grid.Error](err)
	return refused && OutcomeOf(err) == Refused && e.Status == http.StatusNotFound && !e.Stamped
}

// noteList takes in a list that was read after the last try.
func (r *removal) noteList(shown listing, now time.Time) {
	isLive := false
	allRevoked := true
	for _, id := range r.ids {
		canSign, isListed := shown[id]
		isLive = isLive || canSign
		allRevoked = allRevoked && isListed && !canSign
	}
	// A credential is named out of an earlier list. Two witnesses then agree: Grid, and a later one.
	isVouchedFor := r.list == credentialList && r.reply == nil

	r.lookErr = nil
	switch {
	case r.sight == denied:
	case isLive:
		r.timesListed++
		r.notePresent()
	case allRevoked:
		r.sight = denied
	case !r.isYoung(now) || isVouchedFor:
		r.sight = absent
	default:
		r.sight = missing
	}
}

func (r *removal) notePresent() {
	if r.sight == absent || r.sight == back {
		r.sight = back
	} else {
		r.sight = present
	}
}

// noteAnswer takes in what [exists] has found.
func (r *removal) noteAnswer(isThere bool, err error) {
	switch {
	case err != nil:
		r.lookErr = err
	case isThere:
		r.wasChallenged = true
		r.notePresent()
	default:
		r.sight = denied
	}
}

// exists asks Grid itself whether a signer is there, which no lagging list can hide. It sends
// the removal with no stamp, which changes nothing: Grid answers with a challenge, or with 404.
func exists(ctx context.Context, remove func(context.Context, grid.Signer) error) (bool, error) {
	errChallenged := errors.New("challenged")
	err := remove(ctx, func(context.Context, grid.Challenge) (string, error) { return "", errChallenged })
	switch {
	case errors.Is(err, errChallenged):
		return true, nil
	case isNotFound(err):
		return false, nil
	case err == nil:
		return false, &grid.Fault{Err: errors.New("Grid's answer does not tell whether it is there")}
	default:
		return false, err
	}
}

// removalEntry returns the entry for the removal of a target, and adds it if this is the first try.
func (l *Ledger) removalEntry(a *Account, name, targetID string, r *removal) *entry {
	if e := l.removals[a.ID()][targetID]; e != nil {
		return e
	}
	e := l.add(a, name, asked)
	e.removal = r
	r.reply = errNotTried
	if l.removals == nil {
		l.removals = map[string]map[string]*entry{}
	}
	if l.removals[a.ID()] == nil {
		l.removals[a.ID()] = map[string]*entry{}
	}
	l.removals[a.ID()][targetID] = e
	return e
}

// weigh brings a removal's entry, and its line in the history, up to date with its evidence.
func (l *Ledger) weigh(e *entry) {
	r := e.removal
	outcome, cause := r.outcome()
	e.AlreadyGone = outcome == Done && r.reply != nil && !r.mayLand
	l.set(e, outcome, cause)

	switch {
	case outcome == Done && !r.mayBeOurs() && e.inHistory != Unknown:
		// Someone else has removed it, so the history keeps what became of our own try.
	case outcome == Unknown || outcome == Done || e.hasLine():
		e.amendLine()
	}
}
