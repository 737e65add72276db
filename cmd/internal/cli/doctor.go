package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/ui"
	"gridauth/pkg/keystore"
)

type diagnosis struct {
	Settings []setting `json:"settings"`
	Checks   []check   `json:"checks"`
}

type setting struct {
	Name   string `json:"name"`
	Value  string `json:"value"`
	Source string `json:"source"`
}

type check struct {
	Name string `json:"name"`
	// Status is ok, warning, failed or skipped.
	Status string `json:"status"`
	Detail string `json:"detail"`
	Fix    string `json:"fix,omitempty"`
}

func (a *app) doctorCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "doctor",
		Short: "Check the settings, keystore, API credentials and clock",
		Long: `Show where each setting came from, and check that the keystore works, that Grid
accepts the API credentials, and how far this machine's clock is from Grid's.
The exit code is that of the first failure.`,
		Example: `  gridauth doctor
  gridauth doctor --profile production --json`,
		Args: noArgs,
		RunE: a.action(func(ctx context.Context, _ []string) error {
			d, failure := a.diagnose(ctx)
			if ctx.Err() != nil {
				return ctx.Err()
			}
			return cmp.Or(ui.Print(ctx, a.ui, d, func() { a.printDiagnosis(d) }), failure)
		}),
	}
}

func (a *app) diagnose(ctx context.Context) (d diagnosis, failure error) {
	d.Settings = []setting{}
	note := func(name, detail string, err error) bool {
		if err == nil {
			d.Checks = append(d.Checks, check{name, "ok", detail, ""})
			return true
		}
		fix := a.fix(err)
		d.Checks = append(d.Checks, check{name, "failed", a.ui.Secrets.Text(err.Error()), fix})
		failure = cmp.Or(failure, error(hinted{fmt.Errorf("the %s check failed: %w", name, err), fix}))
		return false
	}
	if err := a.load(ctx); err != nil {
		note("settings", "", err)
		return d, failure
	}
	d.Settings = a.listSettings()
	kind, err := a.tryKeystore(ctx)
	note("keystore", fmt.Sprintf("a test entry was stored, read and deleted (%s)", kind), err)

	client, err := a.connect(ctx)
	if err == nil {
		err = client.Ping(ctx)
	}
	if note("credentials", "Grid accepts the API credentials", err) && (a.settings.Account != "" || a.given("customer")) {
		credentials, err := a.listCredentials(ctx)
		note("account", "it exists, with "+count(len(credentials), "credential"), err)
	}
	d.Checks = append(d.Checks, a.checkClock())
	return d, failure
}

// fix is an error's hint, except where that would be to run doctor.
func (a *app) fix(err error) string {
	switch v := a.judge(err); {
	case v.code == "GRID_UNAVAILABLE":
		return "check the base URL, the network, HTTPS_PROXY and the system's certificates"
	case v.exit == exitRefused && v.code != "UNKNOWN_ACCOUNT":
		return "check the client id and secret from " + a.settings.API.Source + ", or save new ones: gridauth profile add"
	default:
		return cmp.Or(v.hint, "correct it, and run gridauth doctor again")
	}
}

func (a *app) listSettings() []setting {
	s := a.settings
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

func (a *app) tryKeystore(ctx context.Context) (keystore.Kind, error) {
	kind, err := a.keys.Ready(ctx)
	if err != nil {
		return kind, err
	}
	ref := keystore.Ref{Kind: kind, Name: "doctor"}
	if err := a.keys.Put(ctx, ref, ref.Name); err != nil {
		return kind, err
	}
	got, err := a.keys.Get(ctx, ref)
	if err == nil && got != ref.Name || errors.Is(err, keystore.ErrNotFound) {
		err = &keystore.UnavailableError{Kind: kind, Err: errors.New("it did not give back what was stored")}
	}
	return kind, cmp.Or(err, a.keys.Delete(ctx, ref))
}

func (a *app) checkClock() check {
	var (
		offset time.Duration
		known  bool
	)
	if a.client != nil {
		offset, known = a.client.ClockOffset()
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

func (a *app) printDiagnosis(d diagnosis) {
	var facts []ui.Fact
	for _, s := range d.Settings {
		facts = append(facts, ui.Fact{Label: s.Name, Value: s.Value + " (" + s.Source + ")", Alarm: s.Name == "environment" && !a.settings.Sandbox})
	}
	if len(facts) > 0 {
		a.ui.Facts(facts)
		a.ui.Linef("")
	}
	facts = nil
	for _, c := range d.Checks {
		facts = append(facts, ui.Fact{Label: c.Name, Value: c.Status + ": " + c.Detail})
		if c.Fix != "" {
			facts = append(facts, factList("", strings.Split("fix: "+c.Fix, "\n"))...)
		}
	}
	a.ui.Facts(facts)
}
