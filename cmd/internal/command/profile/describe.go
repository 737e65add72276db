package profile

import (
	"cmp"
	"context"

	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
)

// describe makes a profile of the settings in force, and asks for what they
// leave out. It has no secret yet. old is the profile that it replaces, or is empty.
func describe(
	ctx context.Context, o *addOptions, s *config.Settings, old config.Profile, answers *ask.Answers,
) (config.Profile, error) {
	p := config.Profile{Local: s.Local, Account: s.Account, KeystoreIdentity: s.KeystoreIdentity}
	if s.Sources[config.KeyKeystore] != config.SourceDefault {
		p.Keystore = string(s.Keystore)
	}
	if s.Sources[config.KeyKeyMode] != config.SourceDefault {
		p.KeyMode = string(s.KeyMode)
	}
	// Like the passphrase, an identity in a variable is left to the variable. It may name a pipe.
	if s.Sources[config.KeyKeystoreIdentity] == config.Variable(config.KeyKeystoreIdentity) {
		p.KeystoreIdentity = old.KeystoreIdentity
	}
	if !p.Local {
		// Storing the secret may lock the keystore, with an identity that only the profile would name.
		if err := s.Dirs.CanChangeConfig(); err != nil {
			return p, err
		}
		if err := describeServer(ctx, o, s, &p, old, answers); err != nil {
			return p, err
		}
	}

	accountSource := s.Sources[config.KeyAccount]
	namesAccount := o.Flags.Given(config.KeyAccount) || accountSource == config.Variable(config.KeyAccount)
	if sameCredentials(p, old) && !namesAccount {
		p.Account = old.Account
		p.Customer = old.Customer
	}
	return p, nil
}

// describeServer fills in p's base URL, client id and sandbox switch.
func describeServer(
	ctx context.Context, o *addOptions, s *config.Settings, p *config.Profile, old config.Profile, answers *ask.Answers,
) (err error) {
	p.BaseURL = s.BaseURL
	p.ClientID = cmp.Or(o.ClientID, s.API.ClientID)
	if old.ClientID != "" {
		// The client id comes first here, since it decides whether the old switch still holds.
		p.ClientID, err = nextClientID(ctx, o.UI, p.ClientID, old.ClientID, answers)
		if err != nil {
			return err
		}
	}

	switch {
	case s.Sources[config.KeySandbox] != config.SourceDefault:
		p.Sandbox = s.Sandbox
	case old.ClientID != "" && sameCredentials(*p, old):
		p.Sandbox = old.Sandbox
	case o.UI.Interactive():
		p.Sandbox, err = askIfSandbox(ctx, o.UI, answers)
		if err != nil {
			return err
		}
	}
	p.ClientID, err = answers.Value(ctx, o.UI, p.ClientID, "--client-id", "Client id", oneLine("the client id"))
	return err
}

// nextClientID returns the client id that was given or typed, or else the old one.
func nextClientID(ctx context.Context, u *ui.UI, given, old string, answers *ask.Answers) (string, error) {
	parse := func(typed string) (string, error) {
		return oneLine("the client id")(cmp.Or(input.Trim(typed), old))
	}
	if !u.Interactive() {
		return parse(given)
	}
	return answers.Value(ctx, u, given, "--client-id", "Client id; leave it empty to keep "+old, parse)
}

// askIfSandbox asks whether the API credentials are a sandbox's. No reply from Grid says so.
func askIfSandbox(ctx context.Context, u *ui.UI, answers *ask.Answers) (bool, error) {
	flag, err := answers.Switch(ctx, u, "What are these API credentials for?",
		ask.Option("--sandbox", "Sandbox"),
		ask.Option("", "Production: real money"),
	)
	return flag != "", err
}
