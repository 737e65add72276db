package credtype

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/cmdline"
	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/subprocess"
	"gridauth/cmd/internal/term/ask"
	"gridauth/pkg/grid"
	"gridauth/pkg/oidc"
	"gridauth/pkg/session"
)

// sandboxDomain ends the address that [oidc.Sandbox] gives a subject that has none.
const sandboxDomain = "@sandbox.example"

// oauthKind is an identity at an OpenID Connect provider.
type oauthKind struct {
	*shared

	// Each of these names a source of ID tokens. Only one may be set.
	subject      string
	tokenFile    string
	tokenCommand string
	issuer       string

	// These go with issuer.
	clientID     string
	redirectHost string
	redirectPort int

	// reuse logs in with the token of the add, so that the user signs in once.
	reuse func(context.Context) (session.Session, error)
}

// nonceVariable is how a token command reads the nonce. It runs in sh, or on Windows in cmd.exe.
const nonceVariable = "$GRIDAUTH_NONCE (%GRIDAUTH_NONCE% on Windows)"

func (*oauthKind) types() []ask.Choice {
	return []ask.Choice{ask.Option("oauth", "OAuth: an identity at an OpenID Connect provider")}
}

func (k *oauthKind) addFlags(set *pflag.FlagSet) {
	set.StringVar(&k.issuer, "issuer", "", "OAuth: sign in with the browser at this provider `URL`")
	set.StringVar(&k.clientID, "oidc-client-id", "", "OAuth: your client `ID` at the provider")
	set.StringVar(&k.redirectHost, "redirect-host", "",
		"OAuth: the `HOST` of the redirect: 127.0.0.1 (default) or localhost")
	set.IntVar(&k.redirectPort, "redirect-port", 0,
		"OAuth: the `PORT` of http://HOST:PORT/callback (default: any free one)")
	set.StringVar(&k.tokenCommand, "token-command", "",
		"OAuth: a shell `CMD` that prints an ID token for "+nonceVariable)
	set.StringVar(&k.tokenFile, "token-file", "", "OAuth: read the ID token from `PATH`, or - for standard input")
	set.StringVar(&k.subject, "sandbox-subject", "", "OAuth: make a sandbox token for `SUBJECT`")
}

func (k *oauthKind) countSources() int {
	return countSet(k.subject, k.tokenFile, k.tokenCommand, k.issuer)
}

func (k *oauthKind) given() bool {
	return k.countSources() > 0 || k.clientID != "" || k.redirects()
}

func (k *oauthKind) redirects() bool { return k.redirectHost != "" || k.redirectPort != 0 }

func (k *oauthKind) check(_ context.Context, m *env.Machine) error {
	k.issuer = input.Trim(k.issuer)
	k.redirectHost = strings.ToLower(input.Trim(k.redirectHost))
	forBrowser := k.issuer != "" || k.clientID != "" || k.redirects()
	switch {
	case k.countSources() > 1:
		return input.Errorf("give only one of --issuer, --token-command, --token-file and --sandbox-subject")
	case forBrowser && (k.issuer == "" || k.clientID == ""):
		return input.Errorf("the browser sign-in needs both --issuer and --oidc-client-id")
	case !slices.Contains([]string{"", "127.0.0.1", "localhost"}, k.redirectHost):
		return input.Errorf("--redirect-host is 127.0.0.1 or localhost").
			WithHint("a provider that redirects only elsewhere needs --token-command CMD")
	case k.redirectPort < 0 || k.redirectPort > 65535:
		return input.Errorf("--redirect-port is not a port number")
	case k.subject != "" && !m.Settings.Sandbox:
		return input.Errorf("--sandbox-subject makes an unsigned token, so it works only with --sandbox").
			WithHint(config.SandboxHint)
	}
	if k.issuer == "" {
		return nil
	}
	if err := oidc.CheckIssuer(k.issuer); err != nil {
		e := input.Errorf("--issuer: %v", err)
		if !strings.Contains(k.issuer, "://") {
			e.Hint = "use --issuer " + cmdline.Quote("https://"+k.issuer)
		}
		return e
	}
	return nil
}

// pointsTo compares --sandbox-subject with the nickname that adding a sandbox token gives.
func (k *oauthKind) pointsTo(_ context.Context, _ *account.Account, c grid.Credential) bool {
	if k.subject == "" {
		return false
	}
	if strings.Contains(k.subject, "@") && c.Nickname == k.subject {
		return true
	}
	return c.Nickname == k.subject+sandboxDomain
}

func (k *oauthKind) prepare(ctx context.Context, m *env.Machine, _ *Addition, answers *ask.Answers) error {
	if err := k.askSource(ctx, m.Settings.Sandbox, answers); err != nil {
		return err
	}
	if k.issuer != "" && !m.Settings.Sandbox {
		return k.confirm.Possible(addingSignIn) // so that nobody signs in for nothing
	}
	return nil
}

func (k *oauthKind) add(ctx context.Context, a *account.Account, n Addition) (c grid.Credential, err error) {
	source := k.source(a, k.signInToAdd(a))
	if k.tokenFile == "" || !n.Login {
		c, k.reuse, err = a.AddOAuth(ctx, n.Nickname, source)
		return c, err
	}
	// A file gives only one token. Check that it will work for the login too, before it is sent.
	var token string
	checked := func(ctx context.Context, nonce string) (_ string, err error) {
		token, err = source(ctx, nonce)
		if err != nil {
			return "", err
		}
		return token, a.CheckToken(ctx, token)
	}
	c, _, err = a.AddOAuth(ctx, n.Nickname, checked)
	k.reuse = func(ctx context.Context) (session.Session, error) { return a.LoginToken(ctx, c, token) }
	return c, err
}

func (k *oauthKind) login(
	ctx context.Context,
	a *account.Account,
	c grid.Credential,
	answers *ask.Answers,
) (session.Session, error) {
	if k.reuse != nil {
		return k.reuse(ctx)
	}
	if err := k.askSource(ctx, a.Settings.Sandbox, answers); err != nil {
		return session.Session{}, err
	}
	source := k.source(a, k.signInToLogIn(a))
	if k.tokenFile == "" {
		return a.LoginOAuth(ctx, c, source)
	}
	token, err := source(ctx, "") // a token in a file already has its nonce
	if err != nil {
		return session.Session{}, err
	}
	return a.LoginToken(ctx, c, token)
}

func (*oauthKind) loginFlags(c grid.Credential, sandbox bool) string {
	if subject, ours := strings.CutSuffix(c.Nickname, sandboxDomain); ours && sandbox {
		return "--sandbox-subject " + cmdline.Quote(subject)
	}
	return "--issuer URL --oidc-client-id ID"
}

// askSource fills in a source of ID tokens if the flags have none.
func (k *oauthKind) askSource(ctx context.Context, sandbox bool, answers *ask.Answers) error {
	if k.countSources() > 0 {
		return nil
	}
	if !k.ui.Interactive() {
		const hint = "give one of:\n" +
			"--issuer URL --oidc-client-id ID\n" +
			"--token-command CMD\n" +
			"--token-file PATH\n" +
			"--sandbox-subject SUBJECT (with --sandbox)"
		return input.Errorf("OAuth needs a source of ID tokens").WithHint(hint)
	}
	var choices []ask.Choice
	if sandbox {
		choices = append(choices, ask.Option("--sandbox-subject", "Make a sandbox token"))
	}
	choices = append(choices,
		ask.Option("--issuer", "Sign in with the browser"),
		ask.Option("--token-command", "Run a command that prints one"),
	)
	flag, err := ask.Pick(ctx, k.ui, "Where does the ID token come from?", choices...)
	if err != nil {
		return err
	}
	switch flag {
	case "--sandbox-subject":
		const question = "Subject (the same each time, such as demo)"
		k.subject, err = answers.Value(ctx, k.ui, "", flag, question, ask.Something)
	case "--token-command":
		const question = "Command that prints a token for " + nonceVariable
		k.tokenCommand, err = answers.Value(ctx, k.ui, "", flag, question, ask.Something)
	default:
		err = k.askProvider(ctx, answers)
	}
	return err
}

// askProvider asks for what a sign-in with the browser needs.
func (k *oauthKind) askProvider(ctx context.Context, answers *ask.Answers) (err error) {
	k.issuer, err = answers.Value(ctx, k.ui, "", "--issuer", "Issuer URL", parseIssuer)
	if err != nil {
		return err
	}
	k.clientID, err = answers.Value(ctx, k.ui, "", "--oidc-client-id", "Client id at the provider", ask.Something)
	return err
}

func parseIssuer(text string) (string, error) {
	issuer := input.Trim(text)
	return issuer, oidc.CheckIssuer(issuer)
}

// source returns the source that the flags name. It fetches nothing yet.
// signIn is the one to use if they name the browser.
func (k *oauthKind) source(a *account.Account, signIn oidc.Source) oidc.Source {
	var source oidc.Source
	switch {
	case k.subject != "":
		source = oidc.Sandbox(k.subject, a.Client.Now)
	case k.issuer != "":
		source = signIn
	case k.tokenCommand != "":
		source = k.commandSource(k.runner())
	default:
		source = k.readTokenFile
	}
	return func(ctx context.Context, nonce string) (string, error) {
		token, err := source(ctx, nonce)
		k.ui.Secrets.Add(token)
		return token, k.withProviderHint(err)
	}
}

func (k *oauthKind) commandSource(runner subprocess.Runner) oidc.Source {
	return func(ctx context.Context, nonce string) (string, error) {
		variables := []string{"GRIDAUTH_NONCE=" + nonce}
		output, err := runner.Output(ctx, "the token command", k.tokenCommand, variables, nil, input.MaxSecret)
		if err != nil {
			return "", err
		}
		return input.Token("the output of the token command", output)
	}
}

// readTokenFile is the [oidc.Source] of --token-file. It has no use for the nonce.
func (k *oauthKind) readTokenFile(ctx context.Context, _ string) (string, error) {
	name, raw, err := ask.File(ctx, k.ui, k.tokenFile, "the ID token", input.MaxSecret)
	if err != nil {
		return "", err
	}
	return input.Token(name, raw)
}

// withProviderHint adds a hint to a provider's error, if a flag would get past it.
func (k *oauthKind) withProviderHint(err error) error {
	other, isOtherIssuer := errors.AsType[*oidc.IssuerError](err)
	var hint string
	switch {
	case isOtherIssuer && strings.Contains(other.Issuer, "{"):
		hint = "give --issuer in that form, with your own id in place of the braces"
	case isOtherIssuer && oidc.CheckIssuer(other.Issuer) == nil:
		hint = "if that is your provider, use --issuer " + cmdline.Quote(other.Issuer)
	case errors.Is(err, oidc.ErrClientRefused):
		hint = "check --oidc-client-id, and set " + secretVariable + " to that client's secret, if it has one;\n" +
			"Google wants it even for a Desktop app"
	case errors.Is(err, oidc.ErrNoLoopback):
		hint = "sign in on your own site, and hand over its ID token with --token-command CMD or --token-file PATH"
	case errors.Is(err, oidc.ErrNoRedirect):
		otherHost := "localhost"
		if k.redirectHost == otherHost {
			otherHost = "127.0.0.1"
		}
		hint = "if it refused that redirect URI, register it there, or match the one that is registered:\n" +
			"--redirect-host " + otherHost + ", or --redirect-port PORT (Okta needs one)\n" +
			"if it takes only https, use --token-command CMD"
	default:
		return err
	}
	return failure.WithHint(err, hint)
}
