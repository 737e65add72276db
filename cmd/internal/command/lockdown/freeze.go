package lockdown

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"gridauth/cmd/internal/account/examine"
	"gridauth/cmd/internal/account/lockdown"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/auth"
)

// A freeze is the stopping of a wallet's cards and agents.
type freeze struct {
	spenders []auth.Spender
	// problem is the first reason that one of them may still spend.
	problem error
	// tried is set once the freeze has been carried out.
	tried bool
}

// wantsFreeze reports whether this run is to freeze: it was asked to, or the run before did not finish that.
func (r *run) wantsFreeze() bool { return r.Freeze || r.NoLogin || r.report.FreezePending }

// findSpenders reads the cards and agents that a freeze would stop.
func (r *run) findSpenders(ctx context.Context) {
	defer r.UI.Busy("Reading the cards and agents")()
	found, cardsErr, agentsErr := r.account.Spenders(ctx, r.seen().Keys)
	r.freeze = &freeze{}
	for _, s := range found {
		if s.Card != nil && s.Card.Unissued() {
			r.UI.Warn(s.ID() + " is " + s.Card.Status + ", so it cannot be frozen yet, and cannot spend until it is issued")
			continue
		}
		r.freeze.spenders = append(r.freeze.spenders, s)
	}
	notChecked := func(what examine.Part, err error) {
		if err != nil {
			r.report.AddGap(what, err)
			r.freeze.problem = cmp.Or(r.freeze.problem, fmt.Errorf("the %s could not all be frozen: %w", what, err))
		}
	}
	notChecked("cards", cardsErr)
	notChecked("agents", agentsErr)
}

// offerFreeze asks, on a terminal, whether to freeze too. It does not ask if nothing can spend.
func (r *run) offerFreeze(ctx context.Context) error {
	if !r.UI.Interactive() || r.Confirm.Yes() || r.DryRun {
		return nil
	}
	r.findSpenders(ctx)
	offered := r.freeze
	r.freeze = nil
	lines := r.spendingLines(offered)
	if len(lines) == 0 {
		return nil
	}
	r.UI.Brief(view.List("Can still spend", lines))
	yes, err := r.UI.Offer(ctx, "Freeze the cards and pause the agents too? It can be undone.")
	if yes {
		r.freeze = offered
		r.answers.AddFlag("--freeze")
	}
	return err
}

// stopSpenders carries the freeze out, if there is one, and once. A failure does not stop the lockdown.
func (r *run) stopSpenders(ctx context.Context) {
	if r.freeze == nil || r.freeze.tried {
		return
	}
	r.freeze.tried = true
	r.report.FreezePending = true
	for _, s := range r.freeze.spenders {
		frozen := r.frozenOf(s)
		if s.Stopped() {
			r.report.AddFrozen(frozen, nil)
			continue
		}
		frozen.Outcome = auth.Unknown
		r.report.AddFrozen(frozen, errors.New("it has not been seen to be stopped"))
		r.saveProgress()

		entry := r.account.Stop(ctx, s)
		frozen.Outcome = entry.Outcome.Plain()
		r.report.AddFrozen(frozen, entry.Cause)
		if entry.Cause != nil && (r.freeze.problem == nil || entry.Outcome == auth.Unknown) {
			r.freeze.problem = fmt.Errorf("%s: %w", frozen.Label(), entry.Cause)
		}
	}
	r.report.FreezePending = r.freeze.problem != nil
	r.saveProgress()
}

// freezeProblem returns why a card or an agent may still spend, or nil.
func (r *run) freezeProblem() error {
	if r.freeze == nil {
		return nil
	}
	return r.freeze.problem
}

// frozenOf returns the report's entry for a spender as it was found.
func (r *run) frozenOf(s auth.Spender) lockdown.Frozen {
	frozen := lockdown.Frozen{ID: s.ID(), Outcome: auth.NotDone}
	var path, body string
	if s.Card != nil {
		frozen.Kind = "card"
		path = "/cards/" + s.ID()
		body = `{"` + s.Card.StatusField() + `":"ACTIVE"}`
	} else {
		frozen.Kind = "agent"
		frozen.Name = s.Agent.Name
		path = "/agents/" + s.ID()
		body = `{"isPaused":false}`
	}
	if s.Stopped() {
		frozen.Outcome = auth.Done
		frozen.AlreadyStopped = true
		return frozen
	}
	// The report may be read in another shell, whose default account is no concern of these routes.
	scope := r.account.Scope
	scope.Account = nil
	frozen.Undo = scope.Suggest("api PATCH", path) + " --data '" + body + "'"
	return frozen
}

// freezeLines says what the freeze would stop.
func (r *run) freezeLines() []string {
	if r.freeze == nil {
		return nil
	}
	return orElse(r.spendingLines(r.freeze), "nothing: no card or agent can spend")
}

// spendingLines names the cards and agents that can spend, and says if there may be more.
func (r *run) spendingLines(f *freeze) []string {
	var lines []string
	for _, s := range f.spenders {
		if !s.Stopped() {
			lines = append(lines, r.frozenOf(s).Label())
		}
	}
	if f.problem != nil {
		lines = append(lines, "! "+f.problem.Error())
	}
	return lines
}
