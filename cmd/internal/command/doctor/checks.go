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
	"gridauth/cmd/internal/redact"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/grid"
	"gridauth/pkg/keystore"
)

// diagnose runs every check that it can. The error is that of the first one to fail.
func diagnose(ctx context.Context, o *options) (diagnosis, error) {
	r := &results{options: o}
	m, err := o.Machine(ctx)
	if err != nil {
		r.add("settings", "", err)
		return diagnosis{Settings: []setting{}, Checks: r.checks}, r.firstFailure
	}
	r.machine = m
	settings := listSettings(m.Settings, &o.UI.Secrets)

	kind, err := tryKeystore(ctx, m.Keys)
	r.add("keystore", fmt.Sprintf("a test entry was stored, read and deleted (%s)", kind), err)
	if m.Identity != nil {
		r.checks = append(r.checks, checkIdentity(ctx, m, err == nil))
	}

	g, err := tryCredentials(ctx, o)
	r.add("credentials", "Grid accepts the API credentials", err)
	accepted := err == nil

	if accepted && (m.Settings.HasAccount() || o.Flags.NamesAccount()) {
		credentials, err := tryAccount(ctx, o)
		r.add("account", "it exists, with "+view.Count(len(credentials), "credential"), err)
	}
	r.checks = append(r.checks, checkClock(g))

	err = m.Settings.Dirs.CheckState(m.Settings.Local)
	r.add("files", "the sessions, keys and history can be read and written", err)

	r.checks = append(r.checks, checkSessions(ctx, m, g, accepted, o.Scope()))
	return diagnosis{Settings: settings, Checks: r.checks}, r.firstFailure
}

// results collects the checks that have been run.
type results struct {
	options *options
	// machine is nil if the settings could not be read.
	machine *env.Machine

	checks       []check
	firstFailure error
}

// add records a check that failed with err or, if err is nil, passed with detail.
func (r *results) add(name, detail string, err error) {
	if err == nil {
		r.checks = append(r.checks, check{Name: name, Status: statusOK, Detail: detail})
		return
	}
	fix := remedy(failure.Judge(err, r.options.Scope()), r.machine)
	r.checks = append(r.checks, check{
		Name:   name,
		Status: statusFailed,
		Detail: r.options.UI.Secrets.Text(failure.Message(err)),
		Fix:    fix,
	})
	if r.firstFailure == nil {
		r.firstFailure = failure.WithHint(fmt.Errorf("the %s check failed: %w", name, err), fix)
	}
}

// tryCredentials sends Grid one request. It returns the Grid even if that fails,
// and nil only if there are no usable API credentials.
func tryCredentials(ctx context.Context, o *options) (*env.Grid, error) {
	g, err := o.Grid(ctx)
	if err != nil {
		return nil, err
	}
	return g, g.Client.Ping(ctx)
}

func tryAccount(ctx context.Context, o *options) ([]grid.Credential, error) {
	a, err := o.Account(ctx)
	if err != nil {
		return nil, err
	}
	return a.Credentials(ctx)
}

// remedy returns an error's hint, or better advice where the hint would be to run doctor.
func remedy(class failure.Class, m *env.Machine) string {
	switch {
	case class.Code == "GRID_UNAVAILABLE":
		return "check the base URL, the network, HTTPS_PROXY and the system's certificates"
	case class.Exit == failure.ExitRefused && class.Code != "UNKNOWN_ACCOUNT":
		return "check the client id and secret from " + m.Settings.API.Source +
			", or save new ones: gridauth profile add"
	default:
		return cmp.Or(class.Hint, "correct it, and run gridauth doctor again")
	}
}

func listSettings(s *config.Settings, secrets *redact.Redactor) []setting {
	settings := []setting{
		newSetting(config.KeyProfile, s.Profile, s.Sources[config.KeyProfile]),
		newSetting("environment", s.Environment(), s.Sources[config.KeySandbox]),
		newSetting(config.KeyBaseURL, s.BaseURL, s.Sources[config.KeyBaseURL]),
		newSetting("client-id", s.API.ClientID, s.API.Source),
		newSetting(config.KeyAccount, s.Account, s.Sources[config.KeyAccount]),
		newSetting(config.KeyKeystore, string(s.Keystore), s.Sources[config.KeyKeystore]),
		newSetting(config.KeyKeyMode, string(s.KeyMode), s.Sources[config.KeyKeyMode]),
		newSetting("config-file", s.Dirs.ConfigFile(), s.Dirs.Source),
		newSetting("state-folder", s.Dirs.State, s.Dirs.Source),
	}
	if s.Customer != "" {
		settings = append(settings, newSetting(env.KeyCustomer, s.Customer, s.Sources[config.KeyAccount]))
	}
	if s.EmulatorSigner != nil {
		const key = config.KeyEmulatorSigner
		settings = append(settings, newSetting(key, s.EmulatorSigner.Compressed(), s.Sources[key]))
	}
	if s.KeystoreIdentity != "" {
		const key = config.KeyKeystoreIdentity
		path := secrets.Text(s.KeystoreIdentity) // someone may have given the identity itself
		settings = append(settings, newSetting(key, path, s.Sources[key]))
	}
	return settings
}

func newSetting(name, value, source string) setting {
	return setting{Name: name, Value: cmp.Or(value, "none"), Source: cmp.Or(source, "not set")}
}

// tryKeystore stores, reads and deletes an entry, and returns the kind of store that it used.
func tryKeystore(ctx context.Context, keys *keystore.Store) (keystore.Kind, error) {
	const testValue = "doctor"
	kind, err := keys.Ready(ctx)
	if err != nil {
		return kind, err
	}
	ref := keystore.NewRef(kind, "doctor") // of its own, since another doctor may be running
	if err := keys.Put(ctx, ref, testValue); err != nil {
		return kind, err
	}
	got, getErr := keys.Get(ctx, ref)
	deleteErr := keys.Delete(context.WithoutCancel(ctx), ref)
	if getErr != nil && !errors.Is(getErr, keystore.ErrNotFound) {
		return kind, getErr
	}
	if got != testValue {
		return kind, &keystore.UnavailableError{Kind: kind, Err: errors.New("it did not give back what was stored")}
	}
	return kind, deleteErr
}

// checkClock compares this machine's clock with Grid's. g may be nil.
func checkClock(g *env.Grid) check {
	const tolerance = 30 * time.Second
	skipped := check{Name: "clock", Status: statusSkipped, Detail: "no reply from Grid gave its time"}
	if g == nil {
		return skipped
	}
	offset, known := g.Client.ClockOffset()
	if !known {
		return skipped
	}

	result := check{Name: "clock", Status: statusOK}
	switch {
	case offset > 0:
		result.Detail = fmt.Sprintf("offset %v: this machine is behind Grid", offset)
	case offset < 0:
		result.Detail = fmt.Sprintf("offset %v: this machine is ahead of Grid", -offset)
	default:
		result.Detail = "offset 0s: in step with Grid"
	}
	if offset.Abs() > tolerance {
		result.Status = statusWarning
		result.Fix = "turn on time synchronisation (NTP); " +
			"gridauth goes by Grid's clock, but tokens made on this machine will be refused"
	}
	return result
}
