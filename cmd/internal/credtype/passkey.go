package credtype

import (
	"cmp"
	"context"
	"net/url"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/subprocess"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
	"gridauth/pkg/passkey"
	"gridauth/pkg/session"
)

// passkeyKind is a WebAuthn credential.
type passkeyKind struct {
	*shared
	command string
	rpID    string
	origin  string
}

func (*passkeyKind) types() []ask.Choice {
	return []ask.Choice{ask.Option("passkey", "Passkey: Touch ID, Windows Hello, a phone or a security key")}
}

func (k *passkeyKind) addFlags(set *pflag.FlagSet) {
	set.StringVar(&k.command, "authenticator-command", "", "passkey: a shell `CMD` that answers WebAuthn options")
	set.StringVar(&k.rpID, "rp-id", "", "passkey: the relying party's `DOMAIN` (default localhost)")
	set.StringVar(&k.origin, "origin", "", "passkey: the site's origin `URL`")
}

func (k *passkeyKind) given() bool {
	return countSet(k.command, k.rpID, k.origin) > 0
}

func (k *passkeyKind) check(context.Context, *env.Machine) error {
	if k.software && k.command != "" {
		return input.Errorf("give only one of --software and --authenticator-command")
	}
	if _, err := passkey.ParseRelyingParty(k.rpID, k.origin); err != nil {
		return input.Errorf("%v", err)
	}
	return nil
}

func (*passkeyKind) pointsTo(context.Context, *account.Account, grid.Credential) bool {
	return false
}

func (*passkeyKind) holds(_ context.Context, a *account.Account, c grid.Credential) bool {
	return a.Passkeys.Holds(c.PasskeyID)
}

func (k *passkeyKind) prepare(ctx context.Context, m *env.Machine, n *Addition, answers *ask.Answers) error {
	if err := k.chooseSourceAndNickname(ctx, n, answers); err != nil {
		return err
	}
	return k.confirmSoftware(ctx, m, "software passkey")
}

// chooseSourceAndNickname decides where a new passkey lives, and what it is called.
func (k *passkeyKind) chooseSourceAndNickname(ctx context.Context, n *Addition, answers *ask.Answers) (err error) {
	switch {
	case n.asked:
		flag, err := answers.Switch(ctx, k.ui, "Where should the passkey live?",
			ask.Option("", "In the browser: Touch ID, Windows Hello, a phone, a security key"),
			ask.Option("--software", "In this machine's keystore, for scripts"),
		)
		if err != nil {
			return err
		}
		k.software = flag != ""
		const question = "Nickname, such as Work laptop"
		n.Nickname, err = answers.Value(ctx, k.ui, "", "--nickname", question, passkey.CleanNickname)
		if err != nil {
			return err
		}
	case k.changed("nickname"):
		// The flag has set it.
	case k.software:
		n.Nickname = "gridauth software key"
	default:
		n.Nickname = "gridauth passkey"
	}
	n.Nickname, err = passkey.CleanNickname(n.Nickname)
	if err != nil {
		return input.Errorf("%v", err)
	}
	return nil
}

func (*passkeyKind) adminType() ask.Choice {
	return ask.Option("passkey", "Passkey: made here and now, by the administrator")
}

func (k *passkeyKind) addAdminFlags(set *pflag.FlagSet) {
	set.BoolVar(&k.software, "software", false, "passkey: use a key in the keystore, not the browser")
	k.addFlags(set)
	k.addWaitFlag(set)
}

func (k *passkeyKind) prepareAdmin(
	ctx context.Context,
	a *account.Account,
	n Addition,
	answers *ask.Answers,
) (admin Admin, err error) {
	// Grid refuses an individual only once the passkey has been made. If the customer cannot be read, it still does.
	if !k.software {
		if customer, err := a.Customer(ctx); err == nil && customer.Type == grid.Individual {
			return admin, auth.ErrNotBusiness
		}
	}
	if err := k.chooseSourceAndNickname(ctx, &n, answers); err != nil {
		return admin, err
	}
	admin.Nickname = n.Nickname
	admin.Facts = view.List("Logs in with", []string{"a new passkey, " + n.Nickname})
	if k.software {
		admin.Facts = append(admin.Facts, softwareWarning("software passkey"))
	}
	admin.Passkey, err = k.authenticator(ctx, a, k.software)
	return admin, err
}

func (k *passkeyKind) add(ctx context.Context, a *account.Account, n Addition) (grid.Credential, error) {
	authenticator, err := k.authenticator(ctx, a, k.software)
	if err != nil {
		return grid.Credential{}, err
	}
	return a.AddPasskey(ctx, n.Nickname, authenticator)
}

func (k *passkeyKind) login(
	ctx context.Context,
	a *account.Account,
	c grid.Credential,
	_ *ask.Answers,
) (session.Session, error) {
	software := k.software || (k.command == "" && k.holds(ctx, a, c))
	authenticator, err := k.authenticator(ctx, a, software)
	if err != nil {
		return session.Session{}, err
	}
	return a.LoginPasskey(ctx, c, authenticator)
}

func (*passkeyKind) loginFlags(grid.Credential, bool) string { return "" }

// authenticator returns the source of passkeys that the flags name.
func (k *passkeyKind) authenticator(
	ctx context.Context,
	a *account.Account,
	software bool,
) (passkey.Authenticator, error) {
	party, err := passkey.ParseRelyingParty(k.rpID, k.origin)
	if err != nil {
		return nil, err
	}
	if software {
		passkeys := *a.Passkeys
		passkeys.RelyingParty = party
		return &passkeys, nil
	}
	if k.command != "" {
		return k.authenticatorCommand(k.runner(), party), nil
	}
	origin, err := url.Parse(cmp.Or(party.Origin, "http://localhost"))
	if err != nil || origin.Scheme != "http" || origin.Hostname() != "localhost" {
		e := input.Errorf("the browser's page is on localhost, so it cannot reach a passkey of %s", party.Origin)
		return nil, e.WithHint("use --rp-id and --origin with --authenticator-command CMD")
	}
	port, _ := strconv.Atoi(origin.Port()) // without a port this is 0, which means any free one
	browser := passkey.Browser{
		Link:        k.link(),
		Customer:    a.Owner(ctx),
		Environment: strings.ToUpper(a.Settings.Environment()),
		Port:        port,
	}
	return passkeyPage{ui: k.ui, browser: browser}, nil
}

// authenticatorCommand returns the passkeys behind --authenticator-command.
func (k *passkeyKind) authenticatorCommand(runner subprocess.Runner, party passkey.RelyingParty) passkey.Command {
	run := func(ctx context.Context, ceremony string, party passkey.RelyingParty, options []byte) ([]byte, error) {
		variables := []string{
			"GRIDAUTH_CEREMONY=" + ceremony,
			"GRIDAUTH_RP_ID=" + party.ID,
			"GRIDAUTH_ORIGIN=" + party.Origin,
		}
		options = append(options, '\n')
		output, err := runner.Output(ctx, "the authenticator command", k.command, variables, options, input.MaxPayload)
		if err != nil {
			return nil, err
		}
		return input.JSON("the output of the authenticator command", output)
	}
	return passkey.Command{RelyingParty: party, Run: run}
}
