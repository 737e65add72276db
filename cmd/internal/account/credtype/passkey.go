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
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/grid"
	"gridauth/pkg/passkey"
	"gridauth/pkg/session"
)

// passkeyKind is a WebAuthn credential.
type passkeyKind struct {
	*shared
	command, rpID, origin string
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

func (*passkeyKind) means(context.Context, *account.Account, grid.Credential) bool { return false }

func (*passkeyKind) holds(_ context.Context, a *account.Account, c grid.Credential) bool {
	return a.Passkeys.Holds(c.PasskeyID)
}

func (k *passkeyKind) prepare(ctx context.Context, m *env.Machine, n *Addition, answers *ask.Answers) error {
	if err := k.settle(ctx, n, answers); err != nil {
		return err
	}
	return k.confirmSoftware(ctx, m, "software passkey")
}

// settle decides where a new passkey lives, and its nickname.
func (k *passkeyKind) settle(ctx context.Context, n *Addition, answers *ask.Answers) (err error) {
	switch {
	case n.asked:
		flag, err := answers.Switch(ctx, k.ui, "Where should the passkey live?",
			ask.Option("", "In the browser: Touch ID, Windows Hello, a phone, a security key"), ask.Option("--software", "In this machine's keystore, for scripts"))
		if err != nil {
			return err
		}
		k.software = flag != ""
		if n.Nickname, err = answers.Value(ctx, k.ui, "", "--nickname", "Nickname, such as Work laptop", passkey.CleanNickname); err != nil {
			return err
		}
	case k.changed("nickname"):
	case k.software:
		n.Nickname = "gridauth software key"
	default:
		n.Nickname = "gridauth passkey"
	}
	if n.Nickname, err = passkey.CleanNickname(n.Nickname); err != nil {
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

func (k *passkeyKind) prepareAdmin(ctx context.Context, a *account.Account, n Addition, answers *ask.Answers) (admin Admin, err error) {
	if err := k.settle(ctx, &n, answers); err != nil {
		return admin, err
	}
	if admin.Nickname, admin.Facts = n.Nickname, view.List("Logs in with", []string{"a new passkey, " + n.Nickname}); k.software {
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

func (k *passkeyKind) login(ctx context.Context, a *account.Account, c grid.Credential, _ *ask.Answers) (session.Session, error) {
	authenticator, err := k.authenticator(ctx, a, k.software || k.command == "" && k.holds(ctx, a, c))
	if err != nil {
		return session.Session{}, err
	}
	return a.LoginPasskey(ctx, c, authenticator)
}

func (*passkeyKind) loginFlags(grid.Credential, bool) []string { return nil }

// authenticator returns the source of passkeys that the flags name.
func (k *passkeyKind) authenticator(ctx context.Context, a *account.Account, software bool) (passkey.Authenticator, error) {
	party, err := passkey.ParseRelyingParty(k.rpID, k.origin)
	if err != nil {
		return nil, err
	}
	if software {
		passkeys := *a.Passkeys
		passkeys.RelyingParty = party
		return &passkeys, nil
	}
	r := k.runner()
	if k.command != "" {
		return passkey.Command{RelyingParty: party, Run: func(ctx context.Context, ceremony string, party passkey.RelyingParty, options []byte) ([]byte, error) {
			variables := []string{"GRIDAUTH_CEREMONY=" + ceremony, "GRIDAUTH_RP_ID=" + party.ID, "GRIDAUTH_ORIGIN=" + party.Origin}
			output, err := r.Output(ctx, "the authenticator command", k.command, variables, append(options, '\n'), input.MaxPayload)
			if err != nil {
				return nil, err
			}
			return input.JSON("the output of the authenticator command", output)
		}}, nil
	}
	origin, err := url.Parse(cmp.Or(party.Origin, "http://localhost"))
	if err != nil || origin.Scheme != "http" || origin.Hostname() != "localhost" {
		return nil, input.Errorf("the browser's page is on localhost, so it cannot reach a passkey of %s", party.Origin).
			WithHint("use --rp-id and --origin with --authenticator-command CMD")
	}
	port, _ := strconv.Atoi(origin.Port()) // none means any
	environment := strings.ToUpper(a.Settings.Environment())
	return passkeyPage{k.ui, passkey.Browser{Open: k.browse(r), Customer: a.Owner(ctx), Environment: environment, Port: port, Timeout: r.Timeout}}, nil
}
