package profile

import (
	"cmp"
	"context"
	"errors"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/grid"
	"gridauth/pkg/keystore"
)

type addOptions struct {
	UI      *ui.UI
	Confirm ask.Confirmer
	Machine openMachine
	// With is the connection with more flags.
	With func(flags ...string) (*env.Env, error)

	ClientID string
}

func newAdd(f *command.Factory) *cobra.Command {
	o := &addOptions{UI: f.UI, Confirm: f.Confirm, Machine: f.Env.WithoutProfile, With: f.Env.With}
	cmd := &cobra.Command{
		Use:   "add [NAME]",
		Short: "Check API credentials, and save them as a profile",
		Long: `Check API credentials with one request, and save them with the settings in
force: --base-url, --sandbox, --keystore, --key-mode and --account.

The secret comes from a hidden prompt or from standard input. It goes in the
keystore, never in the config file, and is sent only to this base URL. The first
profile becomes the default.`,
		Example: `  gridauth profile add
  gridauth profile add sandbox --sandbox --client-id "$id" < secret.txt`,
		Args: cobra.MaximumNArgs(1),
		RunE: f.Asking(func(cmd *cobra.Command, args []string) (ask.Answers, error) { return runAdd(cmd.Context(), o, args) }),
	}
	cmd.Flags().StringVar(&o.ClientID, "client-id", "", "the `ID` of the API credentials (default $GRID_CLIENT_ID)")
	return cmd
}

func runAdd(ctx context.Context, o *addOptions, args []string) (answers ask.Answers, err error) {
	s, err := read(ctx, o.Machine)
	if err != nil {
		return answers, err
	}
	name, err := answers.Value(ctx, o.UI, strings.Join(args, ""), "NAME", "Name of the profile, such as sandbox or production", config.ProfileName)
	if err != nil {
		return answers, err
	}
	if existing, _, err := s.file.Find(name); err == nil {
		if err := agreeToReplace(ctx, o, existing); err != nil {
			return answers, err
		}
		name = existing
	}
	if s.Machine, err = withKeystore(ctx, o, s.Machine, &answers); err != nil {
		return answers, err
	}
	v := view.Profile{Name: name}
	if v.Profile, err = newProfile(ctx, o, s.Machine, &answers); err != nil {
		return answers, err
	}
	var replaced *config.SecretRef
	err = config.Update(ctx, s.Settings.Dirs, func(f *config.File) error {
		// The emulator is never a default that nobody chose.
		if len(f.Profiles) == 0 && !v.Local {
			f.Profile = name
		}
		replaced, f.Profiles[name] = f.Profiles[name].Secret, v.Profile
		v.Default = f.IsDefault(name)
		return nil
	})
	if err != nil {
		// A write can fail after it has landed, and then the secret is needed.
		if now, readErr := config.ReadFile(ctx, s.Settings.Dirs); readErr == nil && v.Secret != nil && *cmp.Or(now.Profiles[name].Secret, &config.SecretRef{}) != *v.Secret {
			s.dropSecret(ctx, o.UI, v.Secret)
		}
		return answers, err
	}
	s.dropSecret(ctx, o.UI, replaced)
	old, existed := s.file.Profiles[name]
	if existed && (old.ClientID != v.ClientID || old.URL() != v.URL()) {
		s.warnOfSessionsLeft(o.UI, view.Profile{Name: name, Profile: old})
	}
	s.warnIfOverridden(o.UI, v)
	return answers, ui.Print(ctx, o.UI, v, func() {
		o.UI.Donef("Saved profile %s (%s)", name, v.Environment())
		if !v.Default {
			o.UI.Notef("To make it the default: gridauth profile use %s", name)
		}
	})
}

// agreeToReplace only offers, since the secret is still to be typed before anything changes.
func agreeToReplace(ctx context.Context, o *addOptions, name string) error {
	if err := o.Confirm.Possible("replacing the existing profile " + name); err != nil || o.Confirm.Yes() {
		return err
	}
	yes, err := o.UI.Offer(ctx, "Profile "+name+" exists. Replace it?")
	if err == nil && !yes {
		return ask.ErrDeclined
	}
	return err
}

// withKeystore returns m if it can store a secret. If it has no keyring, the user may choose files.
func withKeystore(ctx context.Context, o *addOptions, m *env.Machine, answers *ask.Answers) (*env.Machine, error) {
	if m.Settings.Local {
		return m, nil
	}
	_, err := m.Keys.Ready(ctx)
	down, _ := errors.AsType[*keystore.UnavailableError](err)
	if down == nil || !o.UI.Interactive() || m.Settings.Sources[config.KeyKeystore] != "default" {
		return m, err
	}
	o.UI.WarnOnce(down.Error())
	files := "In files that only I can read, not encrypted"
	if os.Getenv("GRIDAUTH_KEYSTORE_PASSPHRASE") != "" {
		files = "In files, encrypted with GRIDAUTH_KEYSTORE_PASSPHRASE"
	}
	kind, askErr := ask.Pick(ctx, o.UI, "Where should this profile's secret and keys be kept?",
		ask.Option(string(keystore.File), files), ask.Option("", "In the keyring: stop here, so that I can start or unlock it"))
	if askErr != nil || kind == "" {
		return m, cmp.Or(askErr, ask.Declined(err))
	}
	flags := []string{"--" + config.KeyKeystore, kind}
	answers.Add(flags...)
	c, err := o.With(flags...)
	if err == nil {
		m, err = c.WithoutProfile()
	}
	if err == nil {
		_, err = m.Keys.Ready(ctx)
	}
	return m, err
}

func (s saved) dropSecret(ctx context.Context, u *ui.UI, ref *config.SecretRef) {
	if ref == nil {
		return
	}
	if err := s.RealKeys().Delete(ctx, keystore.Ref(*ref)); err != nil {
		u.Warn("could not delete the unused secret " + ref.Name + ": " + err.Error())
	}
}

// newProfile makes a profile of the settings in force, checking and storing its API credentials.
func newProfile(ctx context.Context, o *addOptions, m *env.Machine, answers *ask.Answers) (p config.Profile, err error) {
	s := m.Settings
	if s.Sources[config.KeyKeystore] != "default" {
		p.Keystore = string(s.Keystore)
	}
	if s.Sources[config.KeyKeyMode] != "default" {
		p.KeyMode = string(s.KeyMode)
	}
	if p.Local, p.Account = s.Local, s.Account; p.Local {
		return p, nil
	}
	if p.BaseURL, p.Sandbox = s.BaseURL, s.Sandbox; s.Sources[config.KeySandbox] == "default" && o.UI.Interactive() {
		// No reply from Grid says which it is.
		flag, err := answers.Switch(ctx, o.UI, "What are these API credentials for?", ask.Option("--sandbox", "Sandbox"), ask.Option("", "Production: real money"))
		if err != nil {
			return p, err
		}
		p.Sandbox = flag != ""
	}
	if p.ClientID, err = answers.Value(ctx, o.UI, cmp.Or(o.ClientID, s.API.ClientID), "--client-id", "Client id", oneWord("the client id")); err != nil {
		return p, err
	}
	secret, err := checkedSecret(ctx, o.UI, m, p.ClientID)
	if err == nil {
		p.Secret, err = config.StoreSecret(ctx, m.Keys, p.BaseURL, p.ClientID, secret)
	}
	return p, err
}

// checkedSecret returns a secret that Grid takes. A terminal is asked until it gives one.
func checkedSecret(ctx context.Context, u *ui.UI, m *env.Machine, clientID string) (string, error) {
	for {
		secret, err := readSecret(ctx, u)
		if err != nil {
			return "", err
		}
		g, err := m.Dial(clientID, secret)
		if err != nil {
			return "", err
		}
		switch err := g.Client.Ping(ctx); {
		case err == nil:
			return secret, nil
		case grid.Refused(err, 401, 403) && u.Interactive():
			u.Warn("Grid did not take that secret for the client id " + clientID + ": " + err.Error())
			u.Tell("Enter the secret again, or press Escape to change an earlier answer.")
		case grid.Refused(err, 401, 403):
			return "", failure.WithHint(err, "nothing was saved; check the client id and the secret, and run it again")
		case u.Interactive() && ctx.Err() == nil && failure.Exit(err) == failure.ExitUnavailable:
			u.Warn("the secret could not be checked: " + err.Error())
			u.Tell("Enter it again to try once more, or press Escape to go back.")
		default:
			return "", err
		}
	}
}

func readSecret(ctx context.Context, u *ui.UI) (string, error) {
	parse := oneWord("the client secret")
	if u.Interactive() {
		return u.Secret(ctx, "Client secret", parse)
	}
	if u.StdinIsTerminal() { // where it would be echoed
		return "", input.Errorf("the client secret is needed, and there is no prompt to hide it").WithHint("pipe it to standard input")
	}
	name, raw, err := ask.File(ctx, u, "-", "the client secret", input.MaxSecret)
	if err != nil {
		return "", err
	}
	text, err := input.Text(name, raw)
	if err != nil {
		return "", err
	}
	return parse(text)
}

// oneWord parses a client id or secret, without ever quoting it.
func oneWord(what string) func(string) (string, error) {
	const limit = 1024 // well inside a Windows keyring entry
	return func(s string) (string, error) {
		switch s = input.Trim(s); {
		case s == "":
			return "", input.Errorf("%s is empty", what)
		case len(s) > limit || strings.Contains(s, "\n"):
			return "", input.Errorf("%s must be one line of at most %d bytes", what, limit)
		default:
			return s, nil
		}
	}
}
