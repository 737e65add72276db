package selftest

import (
	"cmp"
	"fmt"
	"strings"

	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/auth"
)

// A summary is the command's result. Every string in it has been scrubbed.
type summary struct {
	Steps    []result  `json:"steps"`
	Observed *observed `json:"observed"`
}

// A result is how one step went.
type result struct {
	Name   string `json:"name"`
	Status status `json:"status"`
	Detail string `json:"detail"`
}

type status string

const (
	passed  status = "passed"
	failed  status = "failed"
	skipped status = "skipped"
)

const (
	// nameWidth is the length of the longest name of a step.
	nameWidth = len("log in with admin passkey")
	// detailWidth is what is left beside a status and a name, on a terminal of 80 columns.
	detailWidth = 44
)

// notSeen is shown for what the test did not get far enough to see.
const notSeen = "not seen"

func (sum summary) count(s status) int {
	n := 0
	for _, step := range sum.Steps {
		if step.Status == s {
			n++
		}
	}
	return n
}

// showsLive reports whether each step is printed as it ends. A pipe gets them all at the end.
func showsLive(u *ui.UI) bool { return u.OutIsTerminal() && !u.JSON() }

func (r result) print(u *ui.UI) {
	word := string(r.Status)
	if r.Status == failed && u.OutIsTerminal() {
		word = "FAILED"
	}
	label := fmt.Sprintf("%-*s  %-*s", len(skipped), word, nameWidth, r.Name)
	if !u.OutIsTerminal() || len(r.Detail) <= detailWidth {
		u.Facts([]ui.Fact{{Label: label, Value: r.Detail}})
		return
	}
	// A long detail goes under the name, where there is room for a whole id.
	u.Facts([]ui.Fact{{Label: strings.TrimRight(label, " ")}})
	u.Facts([]ui.Fact{{Label: strings.Repeat(" ", len(skipped)+2), Value: r.Detail}})
}

func (sum summary) print(u *ui.UI) {
	if !showsLive(u) {
		for _, step := range sum.Steps {
			step.print(u)
		}
	}
	u.Linef("")
	u.Facts(sum.Observed.facts())
	if len(sum.Observed.Payloads) > 0 {
		u.Linef("")
		u.Linef("Payloads")
		u.Facts(sum.Observed.payloadFacts())
	}
	u.Linef("")
	u.Linef("%d passed, %d failed, %d skipped", sum.count(passed), sum.count(failed), sum.count(skipped))
}

func (o *observed) facts() []ui.Fact {
	lifetime := notSeen
	if o.SessionSeconds != nil {
		lifetime = view.Count(*o.SessionSeconds, "second")
	}
	facts := []ui.Fact{
		{Label: "gridauth", Value: o.Client},
		{Label: "Protocol", Value: o.Protocol},
		{Label: "Codes", Value: inWords(o.Codes)},
		{Label: "Client keys accepted", Value: inWords(o.ClientKeysAccepted)},
		{Label: "Client keys refused", Value: inWords(o.ClientKeysRefused)},
		{Label: "Session keys", Value: inWords(o.SessionKeys)},
		{Label: "Sessions last", Value: lifetime},
		{Label: "Sessions outlive credentials", Value: yesNo(o.SessionsOutliveCredentials)},
		{Label: "A refresh ends the old session", Value: yesNo(o.RefreshEndsOldSession)},
		{Label: "A new contact needs a code", Value: yesNo(o.ContactChangeNeedsCode)},
		{Label: "A new customer needs consent", Value: yesNo(o.ConsentRequired)},
		{Label: "Listed under every currency", Value: yesNo(o.ListedUnderEveryAccount)},
		{Label: "Signer of OTP targets", Value: inWords(o.OTPTargetSigners)},
		{Label: "Signer of exports", Value: inWords(o.ExportSigners)},
		{Label: "Answered PROCESSING to", Value: inWords(o.Processing)},
		{Label: "Shape of errors", Value: inWords(o.ErrorShapes)},
	}
	var refusals []string
	for _, e := range o.Errors {
		line := fmt.Sprintf("%d %s {%s}", e.Status, cmp.Or(e.Code, "with no code"), strings.Join(e.Fields, ", "))
		refusals = including(refusals, line)
	}
	return append(facts, view.List("Errors", refusals)...)
}

func (o *observed) payloadFacts() []ui.Fact {
	var facts []ui.Fact
	for i, p := range o.Payloads {
		fact := ui.Fact{Value: p.Type}
		if p.Type == auth.Unreadable {
			fact.Value = "no type (" + p.Format + ")"
		}
		if i == 0 || o.Payloads[i-1].Step != p.Step {
			fact.Label = "  " + p.Step
		}
		if p.SandboxOnly {
			fact.Value += " (production blocks it)"
		}
		facts = append(facts, fact)
	}
	return facts
}

func inWords(values []string) string { return cmp.Or(strings.Join(values, ", "), notSeen) }

func yesNo(fact *bool) string {
	if fact == nil {
		return notSeen
	}
	return view.YesNo(*fact)
}
