package menu

import (
	"context"
	"fmt"
	"slices"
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

// The troubles of an [overview].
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
	// trouble, if set, is why there is nothing to show.
	trouble string

	// facts head each page, and pinned is above each question.
	facts, pinned []ui.Fact
}

// glance reads an account, which may be nil. The overview has something to show even with an error.
func glance(ctx context.Context, s *config.Settings, a *account.Account) (seen overview, err error) {
	environment := view.Environment(s)
	brief := ui.Fact{Value: s.Environment(), Alarm: environment.Alarm}
	if brief.Alarm {
		brief.Value = strings.ToUpper(brief.Value)
	}
	seen = overview{sandbox: s.Sandbox, facts: []ui.Fact{environment}, pinned: []ui.Fact{brief}}
	if s.Profile != "" {
		name, url, elsewhere := strings.Cut(environment.Value, " at ")
		if seen.facts[0].Value = name + ", profile " + s.Profile; elsewhere {
			seen.facts[0].Value += ", at " + url // last, since it is what a narrow page can spare
		}
	}
	if a == nil {
		seen.trouble, seen.facts = noAccount, append(seen.facts, ui.Fact{Label: "Account", Value: "none is chosen"})
		return seen, nil
	}
	if seen.credentials, err = a.Credentials(ctx); err == nil {
		seen.active, seen.held, err = a.Sessions(ctx)
	}
	id := ui.Fact{Label: "Account", Value: a.ID()}
	if err != nil {
		seen.trouble, seen.facts = unreadable, append(seen.facts, id)
		return seen, err
	}
	owner := ui.Fact{Label: "Customer", Value: a.Owner(ctx)}
	seen.pinned = append(seen.pinned, ui.Fact{Value: view.Tag(a.ID())}, owner)
	seen.facts = slices.Concat(seen.facts, []ui.Fact{owner, id}, view.List("Credentials", seen.ways(a)), view.List("Sessions", seen.sessions(a)))
	return seen, nil
}

func (seen overview) owners() []grid.Credential {
	return resolve.Filter{Fits: grid.Credential.Owners}.Apply(seen.credentials)
}

func (seen overview) admins() int { return len(resolve.Admins(seen.credentials)) }

func (seen overview) ways(a *account.Account) []string {
	var names []string
	for _, c := range seen.credentials {
		name := view.Credential(c)
		if c.Type == grid.Passkey && a.Passkeys.Holds(c.PasskeyID) {
			name += ", key held here"
		}
		names = append(names, name)
	}
	switch {
	case len(names) == 0:
		return []string{"none, so the account has no wallet yet"}
	case view.Alone(seen.credentials):
		return append(pack(names, 1), view.NoBackup)
	default:
		return pack(names, 2)
	}
}

// sessions lists first those that this machine holds.
func (seen overview) sessions(a *account.Account) []string {
	var here, elsewhere []string
	for _, v := range view.Sessions(seen.active, seen.held) {
		if label := view.SessionLabel(v, a.Client.Now()); v.Extra.Held {
			here = append(here, label)
		} else {
			elsewhere = append(elsewhere, label)
		}
	}
	if len(seen.active) == 0 {
		return []string{"none"}
	}
	return pack(append(here, elsewhere...), 2)
}

// pack puts names in at most so many lines beside their label, and counts those that are left out.
func pack(names []string, most int) (lines []string) {
	const width = 80 - len("Environment  ")
	for len(names) > 0 && len(lines) < most {
		line, taken := "", 0
		for n := 1; n <= len(names); n++ {
			text, rest := ui.Line(strings.Join(names[:n], " · ")), ""
			if len(lines) == most-1 && n < len(names) {
				rest = fmt.Sprintf(" · and %d more", len(names)-n)
			}
			room := width - ansi.StringWidth(rest)
			if n > 1 && ansi.StringWidth(text) > room {
				break
			}
			line, taken = ansi.Truncate(text, room, "…")+rest, n
		}
		lines, names = append(lines, line), names[taken:]
	}
	return lines
}
