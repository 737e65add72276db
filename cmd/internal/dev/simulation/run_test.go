package simulation

import (
	"bytes"
	"slices"
	"strings"
	"time"

	"gridauth/cmd/internal/history"
)

// The exit codes, as docs/scripting.md promises them.
const (
	exitDone        = 0
	exitUsage       = 2
	exitNoSession   = 3
	exitUnavailable = 5
	exitUnknown     = 7
	exitInterrupted = 130
	// exitKilled stands for the exit code that a killed process never gave.
	exitKilled = -1
)

// The outcomes, as the JSON spells them.
const (
	done    = "done"
	partial = "partial"
	notDone = "not-done"
	unknown = "unknown"
)

// A run is one command line: what it saw, and what it answered.
type run struct {
	w      *world
	number int
	// task is the same for a run and for those that its hints led to.
	task int
	// args are the whole command line, and words those from the command's name on.
	args, words []string
	// command has no name if the simulation does not know it.
	command command
	// mishap is what goes wrong with its process, if anything.
	mishap string
	// beside is the run that shared the home with it, if any did.
	beside *run

	// first and last are the indexes of the states in which it began and ended.
	first, last int
	// endedAt is zero while it runs.
	endedAt time.Time
	// disturbed reports that it met a fault, the thief, a late request or another process.
	disturbed bool
	// refusals is how many of its next connections are refused.
	refusals int
	reads    []read
	// writes are its requests other than GETs.
	writes []*request
	// accepted are its writes that Grid carried out, whether or not they changed a fact.
	accepted []*request
	// heldBefore are the active sessions whose keys the machine had when it began.
	heldBefore []string

	exit           int
	stdout, stderr []byte
	failure        failure
	// history has the entries about what it did, as they stood when it ended.
	history []history.Entry
	// claimed are the facts that it says it has changed, and denied those that it says it has not.
	claimed, denied []fact
}

// A read is a GET whose reply reached gridauth.
type read struct {
	page, query string
	// shown is the index of the state in the reply, and actual that of the state at the time.
	shown, actual int
}

type failure struct {
	Code    string `json:"code"`
	Message string `json:"message"`
	Hint    string `json:"hint"`
	Outcome string `json:"outcome"`
	Details struct {
		Status        string `json:"status"`
		TransactionID string `json:"transactionId"`
	} `json:"details"`
}

// readFailure takes the error from the last line of standard error.
func (r *run) readFailure() {
	lastLine := r.stderr[bytes.LastIndexByte(r.stderr, '\n')+1:]
	if r.exit != exitDone && bytes.HasPrefix(lastLine, []byte("{")) {
		type envelope struct {
			Error failure `json:"error"`
		}
		r.failure = decode[envelope](r.w, lastLine).Error
	}
}

func (r *run) tell() {
	story := r.w.story
	story.tell("command %d ends", r.number)
	for line := range strings.Lines(string(r.stderr)) {
		story.tell("    says: %s", strings.TrimSpace(line))
	}
	if len(r.stdout) > 0 && r.command.hasParts {
		story.tell("    prints: %s", strings.Join(strings.Fields(string(r.stdout)), " "))
	}
	story.tell("    exit %d", r.exit)
}

// changes reports a command that sets out to change something.
func (r *run) changes() bool { return r.command.name != "" && !r.command.onlyReads }

// outcome returns what the run says became of its job.
func (r *run) outcome() string {
	switch {
	case r.exit == exitDone:
		return done
	case r.exit == exitKilled:
		return unknown
	case r.failure.Outcome != "":
		return r.failure.Outcome
	case r.exit == exitUnknown:
		return unknown
	default:
		return notDone
	}
}

func (r *run) saysDone() bool { return r.outcome() == done }

func (r *run) hasResult() bool { return len(r.stdout) > 0 }

// readsOf returns the run's reads of the page that shows a fact.
func (r *run) readsOf(f fact) []read {
	page := r.w.truth.pageOf(f)
	return filter(r.reads, func(one read) bool { return one.page == page })
}

// lastLookAt returns the last of those reads for each of the wallet's accounts.
func (r *run) lastLookAt(f fact) []read {
	var look []read
	for _, one := range slices.Backward(r.readsOf(f)) {
		if slices.ContainsFunc(look, func(later read) bool { return later.query == one.query }) {
			break
		}
		look = append(look, one)
	}
	return look
}

// effects returns what the run's requests have changed so far.
func (r *run) effects() []*effect {
	return filter(r.w.truth.effects, func(e *effect) bool { return e.request.by == r })
}

// removed reports that one of the run's requests has made a fact untrue.
func (r *run) removed(f fact) bool {
	return slices.ContainsFunc(r.effects(), func(e *effect) bool { return slices.Contains(e.removed, f) })
}

// earlierTries returns the runs of the same task that had ended when this one began.
func (r *run) earlierTries() []*run {
	return filter(r.w.operator.runs[:r.number-1], func(other *run) bool {
		return other.task == r.task && other != r.beside
	})
}

// flag returns the value of a flag, or nothing if it was not given.
func (r *run) flag(name string) string {
	if i := slices.Index(r.words, name); i >= 0 {
		return r.words[i+1]
	}
	return ""
}

// withoutAccount drops the flag that may come before a command's name.
func withoutAccount(args []string) []string {
	if args[0] == "--account" || args[0] == "--customer" {
		return args[2:]
	}
	return args
}
