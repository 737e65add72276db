package profile

import (
	"cmp"
	"context"
	"strings"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/ask"
	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/connection"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/ui"
	"gridauth/cmd/internal/view"
	"gridauth/pkg/grid"
	"gridauth/pkg/keystore"
)

type addOptions struct {
	UI      *ui.UI
	Confirm ask.Confirmer
	Machine openMachine

	ClientID string
}

func newAdd(f *command.Factory) *cobra.Command {
	o := &addOptions{UI: f.UI, Confirm: f.Confirm, Machine: f.Connection.WithoutProfile}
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
		if err := o.Confirm.Ask(ctx, "replacing the existing profile "+existing, "Profile "+existing+" exists. Replace it?", nil); err != nil {
			return answers, err
		}
		name = existing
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
	s.warnIfOverridden(o.UI, v)
	return answers, ui.Print(ctx, o.UI, v, func() {
		o.UI.Donef("Saved profile %s (%s)", name, v.Environment())
		if !v.Default {
			o.UI.Notef("To make it the default: gridauth profile use %s", name)
		}
	})
}

func (s saved) dropSecret(ctx context.Context, u *ui.UI, ref *config.SecretRef) {
	if ref == nil {
		return
	}
	if err := s.Keys.Delete(ctx, keystore.Ref(*ref)); err != nil {
		u.Warn("could not delete the unused secret " + ref.Name + ": " + err.Error())
	}
}

// newProfile makes a profile of the settings in force, checking and storing its API credentials.
func newProfile(ctx context.Context, o *addOptions, m *connection.Machine, answers *ask.Answers) (p config.Profile, err error) {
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
	if _, err := m.Keys.Ready(ctx); err != nil {
		return p, err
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
	secret, err := readSecret(ctx, o.UI)
	if err != nil {
		return p, err
	}
	g, err := m.Dial(p.ClientID, secret)
	if err != nil {
		return p, err
	}
	if err := g.Client.Ping(ctx); grid.Refused(err, 401, 403) {
		return p, failure.WithHint(err, "nothing was saved; check the client id and the secret, and run it again")
	} else if err != nil {
		return p, err
	}
	p.Secret, err = config.StoreSecret(ctx, m.Keys, p.BaseURL, p.ClientID, secret)
	return p, err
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
