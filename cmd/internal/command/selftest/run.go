package selftest

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"gridauth/cmd/internal/cmdline"
	"gridauth/pkg/auth"
)

const (
	// interruptGrace is how long the step that is under way gets after Ctrl-C. Cutting
	// a login short would leave its outcome unknown, and its session hard to end.
	interruptGrace = 3 * time.Second
	// maxSilentSteps is how many steps in a row may get no reply before the rest are given up.
	maxSilentSteps = 2
)

// A skip is the reason why a step does not apply.
type skip string

func (s skip) Error() string { return string(s) }

// notOffered skips a step. cause, which may be nil, is how Grid said that it lacks the feature.
func notOffered(cause error) error {
	if cause == nil {
		return skip("this Grid does not offer it")
	}
	return skip("this Grid does not offer it; " + cause.Error())
}

// run runs every step, and then cleans up, even if ctx has ended.
func (t *test) run(ctx context.Context) summary {
	steps := t.steps()
	cleanUp := t.cleanUpSteps()
	total := len(steps) + len(cleanUp)
	stepCtx, cancel := t.withGrace(ctx)
	defer cancel()
	if showsLive(t.ui) {
		t.ui.Linef("")
	}

	silentSteps := 0
	for _, s := range steps {
		var obstacle string
		switch {
		case ctx.Err() != nil:
			obstacle = "interrupted"
		case silentSteps >= maxSilentSteps:
			obstacle = "Grid has stopped answering"
		default:
			obstacle = t.unmet(s)
		}
		if obstacle != "" {
			t.record(result{Name: s.name, Status: skipped, Detail: obstacle})
			continue
		}

		t.record(t.runStep(stepCtx, s, total))
		if t.watcher.wasSilent() {
			silentSteps++
		} else if len(t.watcher.statuses) > 0 {
			silentSteps = 0
		}
	}

	for _, s := range cleanUp {
		t.record(t.runStep(context.WithoutCancel(ctx), s, total))
	}
	t.observed.Protocol = t.observed.protocol()
	return summary{Steps: t.results, Observed: t.observed}
}

// withGrace returns a context that ends [interruptGrace] after ctx does.
func (t *test) withGrace(ctx context.Context) (context.Context, context.CancelFunc) {
	later, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() {
		if t.ui.Interactive() {
			t.ui.Tell("Cleaning up. A second Ctrl-C stops at once, and may leave sessions and keys behind.")
		}
		select {
		case <-time.After(interruptGrace):
			cancel()
		case <-later.Done():
		}
	})
	return later, func() {
		stop()
		cancel()
	}
}

// unmet says why a step cannot run, if the one that it needs has not passed.
func (t *test) unmet(s step) string {
	if s.needs == "" {
		return ""
	}
	needed := t.resultOf(s.needs)
	switch {
	case needed.Status == passed:
		return ""
	case needed.Status == failed:
		return fmt.Sprintf("needs %q, which failed", s.needs)
	case strings.HasPrefix(needed.Detail, "needs "):
		return needed.Detail // which names the first cause
	default:
		return fmt.Sprintf("needs %q, which was skipped", s.needs)
	}
}

// resultOf returns the result of a step. It is empty if the step is yet to come.
func (t *test) resultOf(name string) result {
	for _, r := range t.results {
		if r.Name == name {
			return r
		}
	}
	return result{}
}

func (t *test) record(r result) {
	t.results = append(t.results, r)
	if showsLive(t.ui) {
		r.print(t.ui)
	}
}

func (t *test) runStep(ctx context.Context, s step, total int) result {
	defer t.ui.Busy(s.name)()
	t.ui.Progress(len(t.results), total)
	t.watcher.begin(s.name)
	t.filter.removed = nil
	t.notices = nil

	detail, err := s.run(ctx)
	status := passed
	reason, isSkip := errors.AsType[skip](err)
	switch {
	case isSkip:
		status = skipped
		detail = string(reason)
	case err != nil && ctx.Err() != nil:
		status = skipped
		detail = "interrupted"
		if auth.OutcomeOf(err) == auth.Unknown {
			detail = "interrupted while Grid had the request"
		}
	case err != nil:
		status = failed
		detail = t.explain(err)
	}
	if t.filter.sawStranger() {
		t.notice(strangersListed)
		// Without the filter, a real command would have acted on them.
		if status == passed && !s.cleansUp {
			status = failed
		}
	}
	detail = strings.Join(append([]string{detail}, t.notices...), "; ")
	return result{Name: s.name, Status: status, Detail: t.scrubber.scrub(detail)}
}

// explain returns the detail of a step that has failed.
func (t *test) explain(err error) string {
	detail := err.Error()
	if auth.OutcomeOf(err) == auth.Unknown {
		detail = "the outcome is unknown: " + detail
	}
	if other, ok := errors.AsType[*auth.OtherActivityError](err); ok {
		return detail + "; if that is the right type, " + allowFlag(other.Type) + " lets it be signed"
	}
	if errors.Is(err, auth.ErrUnexpectedPayload) {
		return detail + "; its type is " + t.watcher.latest.Type + ", and no flag lets it be signed"
	}
	return detail
}

// The notices of package auth that tell of something which production would not do.
const (
	signedUnknownNotice = "signing it, as this is a sandbox"
	literalNotice       = "session key does not decrypt"
)

// notice keeps a notice from a flow for the detail of the current step.
func (t *test) notice(message string) {
	switch {
	case strings.Contains(message, signedUnknownNotice):
		latest := t.watcher.latest
		latest.SandboxOnly = true
		message = "the payload " + latest.Type + " was signed only because this is a sandbox; " +
			"production blocks it without " + allowFlag(latest.Type)
	case strings.Contains(message, literalNotice):
		t.observed.SessionKeys = including(t.observed.SessionKeys, keyUndecryptable)
		message = "the session key does not decrypt, so the sandbox's literal signature stands in for it"
	}
	if !slices.Contains(t.notices, message) {
		t.notices = append(t.notices, message)
	}
}

func allowFlag(activityType string) string {
	return "--allow-activity " + cmdline.Quote(activityType)
}
