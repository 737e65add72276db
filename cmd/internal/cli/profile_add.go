package cli

import (
	"cmp"
	"context"
	"strings"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/ui"
	"gridauth/pkg/grid"
	"gridauth/pkg/keystore"
)

func (a *app) addProfileCommand() *cobra.Command {
	var clientID string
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
		RunE: a.action(func(ctx context.Context, args []string) error { return a.addProfile(ctx, args, clientID) }),
	}
	cmd.Flags().StringVar(&clientID, "client-id", "", "the `ID` of the API credentials (default $GRID_CLIENT_ID)")
	return cmd
}

func (a *app) addProfile(ctx context.Context, args []string, clientID string) error {
	file, _, err := a.profiles(ctx)
	if err != nil {
		return err
	}
	name, err := a.value(ctx, strings.Join(args, ""), "NAME", "Name of the profile, such as sandbox or production", config.ProfileName)
	if err != nil {
		return err
	}
	if saved, _, err := file.Find(name); err == nil {
		if err := a.confirm(ctx, "replacing the existing profile "+saved, "Profile "+saved+" exists. Replace it?", nil); err != nil {
			return err
		}
		name = saved
	}
	v := profileView{Name: name}
	if v.Profile, err = a.newProfile(ctx, clientID); err != nil {
		return err
	}
	var replaced *config.SecretRef
	err = config.Update(ctx, a.settings.Dirs, func(f *config.File) error {
		// The emulator is never a default that nobody chose.
		if len(f.Profiles) == 0 && !v.Local {
			f.Profile = name
		}
		replaced, f.Profiles[name], v.Default = f.Profiles[name].Secret, v.Profile, f.Profile == name
		return nil
	})
	if err != nil {
		// A write can fail after it has landed, and then the secret is needed.
		if now, readErr := config.ReadFile(ctx, a.settings.Dirs); readErr == nil && v.Secret != nil && *cmp.Or(now.Profiles[name].Secret, &config.SecretRef{}) != *v.Secret {
			a.dropSecret(ctx, v.Secret)
		}
		return err
	}
	a.dropSecret(ctx, replaced)
	a.warnIfOverridden(v)
	return ui.Print(ctx, a.ui, v, func() {
		a.ui.Donef("Saved profile %s (%s)", name, v.environment())
		if !v.Default {
			a.ui.Notef("To make it the default: gridauth profile use %s", name)
		}
	})
}

func (a *app) dropSecret(ctx context.Context, ref *config.SecretRef) {
	if ref == nil {
		return
	}
	if err := a.keys.Delete(ctx, keystore.Ref(*ref)); err != nil {
		a.ui.Warn("could not delete the unused secret " + ref.Name + ": " + err.Error())
	}
}

// newProfile makes a profile of the settings in force, checking and storing its API credentials.
func (a *app) newProfile(ctx context.Context, clientID string) (p config.Profile, err error) {
	s := a.settings
	if s.Sources[config.KeyKeystore] != "default" {
		p.Keystore = string(s.Keystore)
	}
	if s.Sources[config.KeyKeyMode] != "default" {
		p.KeyMode = string(s.KeyMode)
	}
	if p.Local, p.Account = s.Local, s.Account; p.Local {
		return p, nil
	}
	if _, err := a.keys.Ready(ctx); err != nil {
		return p, err
	}
	if p.BaseURL, p.Sandbox = s.BaseURL, s.Sandbox; s.Sources[config.KeySandbox] == "default" && a.ui.Interactive() {
		// No reply from Grid says which it is.
		flag, err := a.ask(ctx, "What are these API credentials for?", choice{"--sandbox", "Sandbox"}, choice{"", "Production: real money"})
		if err != nil {
			return p, err
		}
		if p.Sandbox = flag != ""; p.Sandbox {
			a.picked = append(a.picked, flag)
		}
	}
	if p.ClientID, err = a.value(ctx, cmp.Or(clientID, s.API.ClientID), "--client-id", "Client id", oneWord("the client id")); err != nil {
		return p, err
	}
	secret, err := a.readSecret(ctx)
	if err != nil {
		return p, err
	}
	client, err := a.dial(p.ClientID, secret)
	if err != nil {
		return p, err
	}
	if err := client.Ping(ctx); grid.Refused(err, 401, 403) {
		return p, hinted{err, "nothing was saved; check the client id and the secret, and run it again"}
	} else if err != nil {
		return p, err
	}
	p.Secret, err = config.StoreSecret(ctx, a.keys, p.BaseURL, p.ClientID, secret)
	return p, err
}

func (a *app) readSecret(ctx context.Context) (string, error) {
	parse := oneWord("the client secret")
	if a.ui.Interactive() {
		return a.ui.Secret(ctx, "Client secret", parse)
	}
	if a.ui.StdinIsTerminal() { // where it would be echoed
		return "", input.Errorf("the client secret is needed, and there is no prompt to hide it").WithHint("pipe it to standard input")
	}
	name, raw, err := a.readSource(ctx, "-", "the client secret", input.MaxSecret)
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
