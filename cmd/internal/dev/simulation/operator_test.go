package simulation

import (
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"gridauth/pkg/emulator"
	"gridauth/pkg/grid"
)

// patience is how many hints the operator follows for one task.
const patience = 3

// What a hint can have the operator do.
const (
	hintCommand  = "ran its command"
	hintRetry    = "tried again"
	hintNewQuote = "made a new quote"
)

var (
	saysRetry   = regexp.MustCompile(`(try|trying|run (it|this|the command|the same command)|log out) again`)
	saysSeconds = regexp.MustCompile(`in (\d+) seconds`)
	// shellWord is a word of a hint's command, with or without quotes.
	shellWord   = regexp.MustCompile(`'[^']*'|\S+`)
	placeholder = regexp.MustCompile(`^(@.*|[A-Z]+)$`)
)

// An operator runs commands on one machine, and does what each hint says.
type operator struct {
	w    *world
	runs []*run
	// tasks counts the things that the operator has set out to do.
	tasks int
	// hintsLeft is what remains of the operator's patience with the present task.
	hintsLeft int

	bankAccount string
	// invoices has the quotes that were made for each debt. At most one of them may be paid.
	invoices [][]string
}

func newOperator(w *world) *operator {
	body := fmt.Sprintf(`{"customerId": %q, "currency": "USD", "accountInfo": {
		"accountType": "USD_ACCOUNT", "accountNumber": "123456789", "routingNumber": "021000021",
		"beneficiary": {"beneficiaryType": "INDIVIDUAL", "fullName": "Kim"}}}`, w.truth.customerID)
	bank := decode[object](w, w.truth.call(http.MethodPost, "/customers/external-accounts", body))
	return &operator{w: w, bankAccount: bank.ID}
}

// beginTask renews the operator's patience, and perhaps logs in.
func (o *operator) beginTask() {
	o.tasks++
	o.hintsLeft = patience
	// Most commands need a session, and the operator usually remembers that.
	if c := o.w.anyCredential(o.canProve); c.ID != "" && len(o.w.keys.heldSessions()) == 0 && o.w.chance(0.7) {
		o.run(append([]string{"login"}, o.loginArguments(c)...))
	}
}

// doTask chooses a command and sees it through. Now and then a second process runs
// beside it, with the same command line or another.
func (o *operator) doTask() {
	o.beginTask()
	args := o.choose()
	if !o.w.chance(0.15) {
		o.pursue(args)
		return
	}
	otherArgs := args
	if o.w.chance(0.5) {
		otherArgs = o.choose()
	}
	first, second := o.runTogether(args, otherArgs)
	o.followUp(first)
	o.followUp(second)
}

// choose returns a command line that suits the account as it is.
func (o *operator) choose() []string {
	var lots []command
	for _, c := range commands() {
		if !c.scripted {
			lots = append(lots, slices.Repeat([]command{c}, max(c.weight, 1))...)
		}
	}
	for {
		c := oneOf(o.w, lots...)
		if c.needs != nil && !c.needs(o.w) {
			continue
		}
		var args []string
		if c.anyCurrency {
			args = []string{"--account", oneOf(o.w, o.w.truth.accountIDs...)}
		}
		args = append(args, strings.Fields(c.name)...)
		if c.arguments != nil {
			args = append(args, c.arguments(o.w)...)
		}
		// An empty argument stands for something that the account does not have.
		if !slices.Contains(args, "") {
			return args
		}
	}
}

// pursue runs a command, and obeys its hint if it fails.
func (o *operator) pursue(args []string) { o.followUp(o.run(args)) }

// followUp obeys a run's hint. One that was stopped before it could give any is run again.
func (o *operator) followUp(r *run) {
	hint := r.failure.Hint
	wasStopped := r.exit == exitKilled || r.exit == exitInterrupted
	if hint == "" && !wasStopped || o.hintsLeft == 0 {
		return
	}
	o.hintsLeft--
	o.w.pause()
	if hint == "" {
		o.pursue(r.args)
		return
	}
	if match := saysSeconds.FindStringSubmatch(hint); match != nil {
		seconds, _ := strconv.Atoi(match[1])
		o.w.wait(time.Duration(seconds) * time.Second)
	}
	if advisesNewQuote(hint) {
		o.replaceQuote(r.words[2])
		return
	}
	for _, suggested := range o.commandsIn(hint) {
		o.w.met.add("hint", hintCommand)
		o.pursue(suggested)
	}
	// After checking, the operator tries again only if nothing has happened so far.
	checked := r.outcome() == unknown && !strings.Contains(hint, "same command")
	if saysRetry.MatchString(hint) && (!checked || len(r.effects()) == 0) {
		o.w.met.add("hint", hintRetry)
		o.pursue(r.args)
	}
}

func advisesNewQuote(hint string) bool { return strings.Contains(hint, "api POST /quotes ") }

// commandsIn returns the commands of a hint that the operator is able to run.
// Of alternatives, which begin with "or", it takes the first such.
func (o *operator) commandsIn(hint string) [][]string {
	var found [][]string
	for line := range strings.Lines(hint) {
		if strings.HasPrefix(line, "or ") && len(found) > 0 {
			break
		}
		_, text, isCommand := strings.Cut(line, "gridauth ")
		if !isCommand {
			continue
		}
		text, _, _ = strings.Cut(text, ", or ")
		var args []string
		for _, word := range shellWord.FindAllString(text, -1) {
			args = append(args, strings.Trim(word, "'"))
		}
		args = o.complete(args)
		// The method in "api GET" looks like a placeholder, but is none.
		needsFilling := slices.ContainsFunc(args, placeholder.MatchString) && !slices.Contains(args, "GET")
		if args != nil && !needsFilling {
			found = append(found, args)
		}
	}
	return found
}

// complete adds to a suggested command what a person would be asked for. It
// returns nil for help, and for a login with a credential that the operator cannot prove.
func (o *operator) complete(args []string) []string {
	if i := slices.Index(args, "CODE"); i >= 0 {
		args[i] = emulator.OTP
	}
	words := withoutAccount(args)
	switch {
	case slices.Contains(words, "--help"):
		return nil
	case words[0] == "login":
		for _, c := range o.w.truth.now().credentials {
			if o.canProve(c) && (len(words) == 1 || isNameOf(c, words[1])) {
				return append([]string{"login"}, o.loginArguments(c)...)
			}
		}
		return nil
	case slices.Equal(words, []string{"credentials", "add", "--login"}):
		return []string{"credentials", "add", "passkey", "--software", "--login"}
	case words[0] == "lockdown", len(words) > 1 && words[1] == "verify":
		if !slices.Contains(args, "--otp") && !slices.Contains(args, "--no-login") {
			return append(args, "--otp", emulator.OTP)
		}
	}
	return args
}

func isNameOf(c grid.Credential, name string) bool {
	typeName := strings.ReplaceAll(strings.ToLower(string(c.Type)), "_", "-")
	return name == typeName || name == c.Nickname || strings.HasSuffix(c.ID, strings.TrimPrefix(name, "…"))
}

// added returns the run that added a credential, or nil if the operator did not.
func (o *operator) added(c grid.Credential) *run {
	if origin := o.w.truth.origin(fact{kind: credential, name: c.ID}); origin != nil {
		return origin.request.by
	}
	return nil
}

// hasSoftwareKey reports a credential whose key was made on the operator's machine.
func (o *operator) hasSoftwareKey(c grid.Credential) bool {
	r := o.added(c)
	return r != nil && slices.Contains(r.words, "--software")
}

func (o *operator) canProve(c grid.Credential) bool {
	return c.Type.IsOTP() || o.hasSoftwareKey(c) || c.Type == grid.OAuth && !o.w.thief.owns(c)
}

func (o *operator) loginArguments(c grid.Credential) []string {
	switch {
	case c.Type.IsOTP():
		return []string{c.ID, "--otp", emulator.OTP}
	case c.Type != grid.OAuth:
		return []string{c.ID, "--software"}
	case o.added(c) == nil:
		return []string{c.ID, "--sandbox-subject", ownerSubject}
	default:
		return []string{c.ID, "--sandbox-subject", o.added(c).flag("--sandbox-subject")}
	}
}
