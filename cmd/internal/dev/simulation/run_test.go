package simulation

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"gridauth/cmd/internal/cli"
	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/history"
	"gridauth/cmd/internal/term/ui"
)

// The exit codes, as docs/scripting.md promises them.
const (
	exitDone        = 0
	exitOther       = 1
	exitNoSession   = 3
	exitRefused     = 4
	exitUnavailable = 5
	exitUnknown     = 7
)

// The three outcomes.
const (
	done    = "done"
	notDone = "not done"
	unknown = "unknown"
)

// A run is one command line: what it saw, and what it answered.
type run struct {
	w      *world
	number int
	// task is the same for a run and for those that its hints led to.
	task int
	// words are the arguments, from the command's name on.
	words []string
	// command has no name if it only reads.
	command command

	// first and last are the indexes of the states in which it began and ended.
	first, last int
	// endedAt is zero while it runs.
	endedAt time.Time
	// disturbed reports that it met a fault, the thief or a late request.
	disturbed bool
	reads     []read
	// writes are its requests other than GETs.
	writes []*request
	// accepted are its writes that Grid carried out, whether or not they changed a fact.
	accepted []*request
	// heldBefore are the active sessions whose keys the machine had when it began.
	heldBefore []string

	exit           int
	stdout, stderr []byte
	failure        failure
	history        []history.Entry
	// claimed are the facts that its output says it has changed.
	claimed []fact
}

// A read is a GET that was answered.
type read struct {
	page string
	// shown is the index of the state in the reply, and actual that of the state at the time.
	shown, actual int
}

type failure struct {
	Code    string `json:"code"`
	Message string `json:"message"`
	Hint    string `json:"hint"`
	Details struct {
		Status        string `json:"status"`
		TransactionID string `json:"transactionId"`
	} `json:"details"`
}

// run runs a command line, and makes the checks that need not wait for late requests.
func (o *operator) run(args []string) *run {
	w := o.w
	r := &run{w: w, number: len(o.runs) + 1, task: o.tasks, words: withoutAccount(args), first: w.truth.latest()}
	r.command = commandOf(r.words)
	r.heldBefore = w.keys.heldSessions()
	o.runs = append(o.runs, r)
	w.story.tell("command %d: gridauth %s", r.number, strings.Join(args, " "))

	r.execute(append([]string{"--json", "--yes"}, args...))
	w.truth.expire()
	r.last = w.truth.latest()
	r.endedAt = time.Now()
	r.readHistory()
	r.tell()

	w.met.add("protocol", string(w.config.Protocol), r.outcome())
	if r.command.name != "" {
		w.met.add("command", r.command.name, r.outcome())
	}
	w.keys.noteDestroyed(r)
	r.checkAnswer()
	w.keys.checkSessions()
	return r
}

func (r *run) execute(args []string) {
	w := r.w
	stdin := r.createFile("stdin")
	stdout := r.createFile("stdout")
	stderr := r.createFile("stderr")
	link := w.network.connect(r)
	r.exit = cli.Run(w.t.Context(), ui.New(stdin, stdout, stderr), env.Process{Version: "0.0.0", Network: link}, args)
	link.disconnect()
	w.must(stdin.Close())
	r.stdout = r.closeAndRead(stdout)
	r.stderr = r.closeAndRead(stderr)

	lastLine := r.stderr[bytes.LastIndexByte(r.stderr, '\n')+1:]
	if r.exit != exitDone && bytes.HasPrefix(lastLine, []byte("{")) {
		type envelope struct {
			Error failure `json:"error"`
		}
		r.failure = decode[envelope](w, lastLine).Error
	}
}

func (r *run) createFile(name string) *os.File {
	f, err := os.Create(filepath.Join(r.w.dir, name))
	r.w.must(err)
	return f
}

func (r *run) closeAndRead(f *os.File) []byte {
	r.w.must(f.Close())
	content, err := os.ReadFile(f.Name())
	r.w.must(err)
	return bytes.TrimSpace(content)
}

// readHistory takes the entries that no earlier run wrote.
func (r *run) readHistory() {
	all, err := history.Read(config.Dirs{State: r.w.dir}.History(), history.Query{})
	r.w.must(err)
	earlier := 0
	for _, other := range r.w.operator.runs {
		earlier += len(other.history)
	}
	r.history = all.Entries[earlier:]
}

func (r *run) tell() {
	story := r.w.story
	for line := range strings.Lines(string(r.stderr)) {
		story.tell("    says: %s", strings.TrimSpace(line))
	}
	for _, e := range r.history {
		story.tell("    history: %s %s: %s", e.Name, e.Target, e.Outcome)
	}
	story.tell("    exit %d", r.exit)
}

func (r *run) outcome() string {
	switch r.exit {
	case exitDone:
		return done
	case exitUnknown:
		return unknown
	default:
		return notDone
	}
}

func (r *run) noteRead(page string, shown int) {
	r.reads = append(r.reads, read{page: page, shown: shown, actual: r.w.truth.latest()})
}

// readsOf returns the run's reads of the page that shows a fact.
func (r *run) readsOf(f fact) []read {
	page := r.w.truth.pageOf(f)
	return filter(r.reads, func(one read) bool { return one.page == page })
}

// effects returns what the run's requests have changed so far.
func (r *run) effects() []*effect {
	return filter(r.w.truth.effects, func(e *effect) bool { return e.request.by == r })
}

// flag returns the value of a flag, or nothing if it was not given.
func (r *run) flag(name string) string {
	if i := slices.Index(r.words, name); i >= 0 {
		return r.words[i+1]
	}
	return ""
}

// withoutAccount drops the flag that a hint may put before a command's name.
func withoutAccount(args []string) []string {
	if args[0] == "--account" || args[0] == "--customer" {
		return args[2:]
	}
	return args
}
