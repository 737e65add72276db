package menu

import (
	"context"
	"fmt"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

// The reasons why an [overview] has no account to show.
const (
	noAccount  = "no account is chosen"
	unreadable = "the account could not be read"
)

// An overview is an account as the menu last read it.
type overview struct {
	sandbox     bool
	credentials []grid.Credential
	active      []grid.Session
	held        []session.Session
	// problem, if set, says why there is no account to show.
	problem string

	// facts are shown at the top of each page.
	facts []ui.Fact
	// pinned is shown above each question.
	pinned []ui.Fact
}

// readOverview reads an account, which may be nil. The overview can be shown even if there is an error.
func readOverview(ctx context.Context, s *config.Settings, a *account.Account) (overview, error) {
	o := overview{
		sandbox: s.Sandbox,
		facts:   []ui.Fact{environmentFact(s)},
		pinned:  []ui.Fact{shortEnvironmentFact(s)},
	}
	if a == nil {
		o.problem = noAccount
		o.facts = append(o.facts, ui.Fact{Label: "Account", Value: "none is chosen"})
		return o, nil
	}

	id := ui.Fact{Label: "Account", Value: a.ID()}
	if err := o.readFromGrid(ctx, a); err != nil {
		o.problem = unreadable
		o.facts = append(o.facts, id)
		return o, err
	}
	customer := ui.Fact{Label: "Customer", Value: a.Owner(ctx)}
	o.pinned = append(o.pinned, ui.Fact{Value: view.Tag(a.ID())}, customer)
	o.facts = append(o.facts, customer, id)
	o.facts = append(o.facts, view.List("Credentials", o.credentialLines(a))...)
	o.facts = append(o.facts, view.List("Sessions", o.sessionLines(a))...)
	return o, nil
}

func (o *overview) readFromGrid(ctx context.Context, a *account.Account) error {
	var err error
	o.credentials, err = a.Credentials(ctx)
	if err != nil {
		return err
	}
	o.active, o.held, err = a.Sessions(ctx)
	return err
}

// environmentFact names the environment and the profile.
func environmentFact(s *config.Settings) ui.Fact {
	fact := view.Environment(s)
	if s.Profile == "" {
		return fact
	}
	name, url, hasURL := strings.Cut(fact.Value, " at ")
	fact.Value = name + ", profile " + s.Profile
	if hasURL {
		fact.Value += ", at " + url // last, so that it is what gets cut on a narrow terminal
	}
	return fact
}

// shortEnvironmentFact names the environment in one word.
func shortEnvironmentFact(s *config.Settings) ui.Fact {
	fact := ui.Fact{Value: s.Environment(), Alarm: view.Environment(s).Alarm}
	if fact.Alarm {
		fact.Value = strings.ToUpper(fact.Value)
	}
	return fact
}

func (o overview) ownerCredentials() []grid.Credential {
	return resolve.Where(o.credentials, grid.Credential.Owners)
}

func (o overview) adminCount() int {
	return len(resolve.Admins(o.credentials))
}

// credentialLines describes the credentials in at most two lines.
func (o overview) credentialLines(a *account.Account) []string {
	if len(o.credentials) == 0 {
		return []string{"none, so the account has no wallet yet"}
	}
	var names []string
	for _, c := range o.credentials {
		name := view.Credential(c)
		if c.Type == grid.Passkey && a.Passkeys.Holds(c.PasskeyID) {
			name += ", key held here"
		}
		names = append(names, name)
	}
	if view.Alone(o.credentials) {
		return append(fillLines(names, 1), view.NoBackup)
	}
	return fillLines(names, 2)
}

// sessionLines describes the sessions in at most two lines. Those that this machine holds come first.
func (o overview) sessionLines(a *account.Account) []string {
	if len(o.active) == 0 {
		return []string{"none"}
	}
	var here, elsewhere []string
	for _, v := range view.Sessions(o.active, o.held) {
		label := view.SessionLabel(v, a.Client.Now())
		if v.Extra.Held {
			here = append(here, label)
		} else {
			elsewhere = append(elsewhere, label)
		}
	}
	return fillLines(append(here, elsewhere...), 2)
}

// fillLines puts names on at most maxLines lines. The last line counts the names that are left out.
func fillLines(names []string, maxLines int) []string {
	var lines []string
	for len(names) > 0 && len(lines) < maxLines {
		isLast := len(lines) == maxLines-1
		line, used := fillLine(names, isLast)
		lines = append(lines, line)
		names = names[used:]
	}
	return lines
}

// fillLine joins as many names as fit beside a label, and returns how many that is.
// It always uses the first name, and cuts that short if it must.
func fillLine(names []string, countRest bool) (line string, used int) {
	const width = 80 - len("Environment  ")
	for n := 1; n <= len(names); n++ {
		text := ui.Line(strings.Join(names[:n], " · "))
		suffix := ""
		if countRest && n < len(names) {
			suffix = fmt.Sprintf(" · and %d more", len(names)-n)
		}
		available := width - ansi.StringWidth(suffix)
		if n > 1 && ansi.StringWidth(text) > available {
			break
		}
		line = ansi.Truncate(text, available, "…") + suffix
		used = n
	}
	return line, used
}
