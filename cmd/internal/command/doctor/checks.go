package doctor

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/grid"
	"gridauth/pkg/keystore"
)

// diagnose runs every check that it can, and returns the first failure too.
func diagnose(ctx context.Context, o *options) (d diagnosis, first error) {
	d.Settings = []setting{}
	m, err := o.Machine(ctx)
	note := func(name, detail string, err error) bool {
		if err == nil {
			d.Checks = append(d.Checks, check{name, "ok", detail, ""})
			return true
		}
		fix := remedy(failure.Judge(err, o.Scope()), m)
		d.Checks = append(d.Checks, check{name, "failed", o.UI.Secrets.Text(failure.Message(err)), fix})
		first = cmp.Or(first, failure.WithHint(fmt.Errorf("the %s check failed: %w", name, err), fix))
		return false
	}
	if err != nil {
		note("settings", "", err)
		return d, first
	}
	d.Settings = listSettings(m.Settings)
	kind, err := tryKeystore(ctx, m.Keys)
	note("keystore", fmt.Sprintf("a test entry was stored, read and deleted (%s)", kind), err)

	g, err := o.Grid(ctx)
	if err == nil {
		err = g.Client.Ping(ctx)
	}
	accepted := note("credentials", "Grid accepts the API credentials", err)
	if accepted && (m.Settings.Account != "" || o.Flags.NamesAccount()) {
		var credentials []grid.Credential
		a, err := o.Account(ctx)
		if err == nil {
			credentials, err = a.Credentials(ctx)
		}
		note("account", "it exists, with "+view.Count(len(credentials), "credential"), err)
	}
	d.Checks = append(d.Checks, checkClock(g))
	note("files", "the sessions, keys and history can be read and written", m.Settings.Dirs.CheckState(m.Settings.Local))
	d.Checks = append(d.Checks, checkSessions(ctx, m, g, accepted, o.Scope()))
	return d, first
}

// remedy is an error's hint, except where that would be to run doctor.
func remedy(v failure.Verdict, m *env.Machine) string {
	switch {
	case v.Code == "GRID_UNAVAILABLE":
		return "check the base URL, the network, HTTPS_PROXY and the system's certificates"
	case v.Exit == failure.ExitRefused && v.Code != "UNKNOWN_ACCOUNT":
		return "check the client id and secret from " + m.Settings.API.Source + ", or save new ones: gridauth profile add"
	default:
		return cmp.Or(v.Hint, "correct it, and run gridauth doctor again")
	}
}

func listSettings(s *config.Settings) []setting {
	from := func(key, value string) setting {
		return setting{key, cmp.Or(value, "none"), cmp.Or(s.Sources[key], "not set")}
	}
	return []setting{
		from(config.KeyProfile, s.Profile),
		{"environment", s.Environment(), s.Sources[config.KeySandbox]},
		from(config.KeyBaseURL, s.BaseURL),
		{"client-id", cmp.Or(s.API.ClientID, "none"), cmp.Or(s.API.Source, "not set")},
		from(config.KeyAccount, s.Account),
		from(config.KeyKeystore, string(s.Keystore)),
		from(config.KeyKeyMode, string(s.KeyMode)),
		{"config-file", s.Dirs.ConfigFile(), s.Dirs.Source},
		{"state-folder", s.Dirs.State, s.Dirs.Source},
	}
}

func tryKeystore(ctx context.Context, keys *keystore.Store) (keystore.Kind, error) {
	kind, err := keys.Ready(ctx)
	if err != nil {
		return kind, err
	}
	ref := keystore.Ref{Kind: kind, Name: "doctor"}
	if err := keys.Put(ctx, ref, ref.Name); err != nil {
		return kind, err
	}
	got, err := keys.Get(ctx, ref)
	if err == nil && got != ref.Name || errors.Is(err, keystore.ErrNotFound) {
		err = &keystore.UnavailableError{Kind: kind, Err: errors.New("it did not give back what was stored")}
	}
	return kind, cmp.Or(err, keys.Delete(ctx, ref))
}

func checkClock(g *env.Grid) check {
	var (
		offset time.Duration
		known  bool
	)
	if g != nil {
		offset, known = g.Client.ClockOffset()
	}
	c := check{Name: "clock", Status: "ok", Detail: fmt.Sprintf("offset %v: this machine is behind Grid", offset)}
	switch {
	case !known:
		c.Status, c.Detail = "skipped", "no reply from Grid gave its time"
	case offset == 0:
		c.Detail = "offset 0s: in step with Grid"
	case offset < 0:
		c.Detail = fmt.Sprintf("offset %v: this machine is ahead of Grid", -offset)
	}
	if offset.Abs() > 30*time.Second {
		c.Status, c.Fix = "warning", "turn on time synchronisation (NTP); gridauth goes by Grid's clock, but tokens made on this machine will be refused"
	}
	return c
}
