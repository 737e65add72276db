package cli

import (
	"cmp"
	"context"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/subprocess"
	"gridauth/pkg/grid"
	"gridauth/pkg/oidc"
	"gridauth/pkg/passkey"
)

const defaultWait = 5 * time.Minute

// proofFlags say where the proof of a credential comes from, for login and for credentials add.
type proofFlags struct {
	otp string

	subject, tokenFile, tokenCommand, issuer, oidcClientID string
	redirectPort                                           int

	software                                     bool
	authenticatorCommand, rpID, origin, nickname string

	wait time.Duration
}

func (p *proofFlags) addTo(cmd *cobra.Command) {
	f := cmd.Flags()
	f.SortFlags = false
	addOTPFlag(cmd, &p.otp)
	f.StringVar(&p.issuer, "issuer", "", "OAuth: sign in with the browser at this provider `URL`")
	f.StringVar(&p.oidcClientID, "oidc-client-id", "", "OAuth: your client `ID` at the provider")
	f.IntVar(&p.redirectPort, "redirect-port", 0, "OAuth: the `PORT` of http://127.0.0.1:PORT/callback (default: any free one)")
	f.StringVar(&p.tokenCommand, "token-command", "", "OAuth: a shell `CMD` that prints an ID token for $GRIDAUTH_NONCE")
	f.StringVar(&p.tokenFile, "token-file", "", "OAuth: read the ID token from `PATH`, or - for standard input")
	f.StringVar(&p.subject, "sandbox-subject", "", "OAuth: make a sandbox token for `SUBJECT`")
	f.BoolVar(&p.software, "software", false, "passkey: use a key in the keystore, not the browser")
	f.StringVar(&p.authenticatorCommand, "authenticator-command", "", "passkey: a shell `CMD` that answers WebAuthn options")
	f.StringVar(&p.rpID, "rp-id", "", "passkey: the relying party's `DOMAIN` (default localhost)")
	f.StringVar(&p.origin, "origin", "", "passkey: the site's origin `URL`")
	f.DurationVar(&p.wait, "wait", 0, "how long the browser or a command may take (default: --timeout if given, else 5m)")
	completeFlag(cmd, "token-file", files)
}

func addOTPFlag(cmd *cobra.Command, code *string) {
	cmd.Flags().StringVar(code, "otp", "", "the one-time `CODE`, or - to read it from standard input")
}

func countSet(values ...string) int {
	return len(slices.DeleteFunc(values, func(v string) bool { return v == "" }))
}

func (p *proofFlags) tokenSources() int {
	return countSet(p.subject, p.tokenFile, p.tokenCommand, p.issuer)
}

// checkProof refuses flags that contradict each other, before anything is sent, and
// returns the type of credential that they are for, if they say.
func (a *app) checkProof(ctx context.Context, p *proofFlags) (grid.CredentialType, error) {
	if err := a.load(ctx); err != nil {
		return "", err
	}
	var types []grid.CredentialType
	if a.cmd.Flags().Changed("otp") {
		types = append(types, grid.EmailOTP)
	}
	if p.tokenSources() > 0 || p.oidcClientID != "" || p.redirectPort != 0 {
		types = append(types, grid.OAuth)
	}
	if p.software || countSet(p.authenticatorCommand, p.rpID, p.origin, p.nickname) > 0 {
		types = append(types, grid.Passkey)
	}
	var problem string
	switch {
	case len(types) > 1:
		problem = "the flags are for different types of credential"
	case p.tokenSources() > 1:
		problem = "give only one of --issuer, --token-command, --token-file and --sandbox-subject"
	case (p.issuer == "") != (p.oidcClientID == "") || p.redirectPort != 0 && p.issuer == "":
		problem = "the browser sign-in needs both --issuer and --oidc-client-id"
	case p.redirectPort < 0 || p.redirectPort > 65535:
		problem = "--redirect-port is not a port number"
	case p.subject != "" && !a.settings.Sandbox:
		problem = "--sandbox-subject makes an unsigned token, so it works only with --sandbox"
	case p.software && p.authenticatorCommand != "":
		problem = "give only one of --software and --authenticator-command"
	case p.wait < 0:
		problem = "--wait cannot be negative"
	}
	if problem != "" {
		return "", input.Errorf("%s", problem)
	}
	if err := oidc.CheckIssuer(p.issuer); err != nil && p.issuer != "" {
		return "", input.Errorf("--issuer: %v", err)
	}
	if _, err := passkey.ParseRelyingParty(p.rpID, p.origin); err != nil {
		return "", input.Errorf("%v", err)
	}
	err := a.readCode(ctx, &p.otp)
	return cmp.Or(types...), err
}

// readCode tidies the value of --otp, if it was given, reading it for "-".
func (a *app) readCode(ctx context.Context, code *string) (err error) {
	if !a.cmd.Flags().Changed("otp") {
		return nil
	}
	if *code == "-" {
		name, raw, err := a.readSource(ctx, "-", "the code", input.MaxSecret)
		if err != nil {
			return err
		}
		if *code, err = input.Text(name, raw); err != nil {
			return err
		}
	}
	*code, err = input.OTP(*code)
	a.ui.Secrets.Add(*code)
	return err
}

func (a *app) runner(p *proofFlags) subprocess.Runner {
	r := subprocess.Runner{Secrets: []string{a.secret}, Timeout: cmp.Or(p.wait, defaultWait), Show: a.ui.Quote}
	if p.wait == 0 && a.given("timeout") {
		r.Timeout = a.flags.timeout
	}
	r.Stdin, r.Stderr = a.ui.Lend()
	return r
}

func (a *app) browse(r subprocess.Runner) func(string) {
	return func(url string) {
		a.ui.Tell("Continue in your browser. If it does not open, go to:")
		a.ui.Tell(url)
		_ = r.Browse(url) // the URL is there to copy
	}
}

// askTokenSource fills in a source of ID tokens if the flags have none.
func (a *app) askTokenSource(ctx context.Context, p *proofFlags) error {
	if p.tokenSources() > 0 {
		return nil
	}
	if !a.ui.Interactive() {
		return input.Errorf("OAuth needs a source of ID tokens").WithHint(
			"give one of:\n--issuer URL --oidc-client-id ID\n--token-command CMD\n--token-file PATH\n--sandbox-subject SUBJECT (with --sandbox)")
	}
	choices := []choice{{"--issuer", "Sign in with the browser"}, {"--token-command", "Run a command that prints one"}}
	if a.settings.Sandbox {
		choices = slices.Insert(choices, 0, choice{"--sandbox-subject", "Make a sandbox token"})
	}
	flag, err := a.ask(ctx, "Where does the ID token come from?", choices...)
	switch {
	case err != nil:
	case flag == "--sandbox-subject":
		p.subject, err = a.value(ctx, "", flag, "Subject (the same each time, such as demo)", nonEmpty)
	case flag == "--token-command":
		p.tokenCommand, err = a.value(ctx, "", flag, "Command (it gets $GRIDAUTH_NONCE)", nonEmpty)
	default:
		issuer := func(s string) (string, error) { return input.Trim(s), oidc.CheckIssuer(input.Trim(s)) }
		if p.issuer, err = a.value(ctx, "", flag, "Issuer URL", issuer); err == nil {
			p.oidcClientID, err = a.value(ctx, "", "--oidc-client-id", "Client id at the provider", nonEmpty)
		}
	}
	return err
}

// tokenSource returns the source that the flags name. It fetches nothing yet.
func (a *app) tokenSource(p *proofFlags) oidc.Source {
	r := a.runner(p)
	var source oidc.Source
	switch {
	case p.subject != "":
		source = oidc.Sandbox(p.subject, a.client.Now)
	case p.issuer != "":
		secret := input.Trim(os.Getenv("GRIDAUTH_OIDC_CLIENT_SECRET"))
		a.ui.Secrets.Add(secret)
		source = oidc.Browser{
			Issuer: p.issuer, ClientID: p.oidcClientID, ClientSecret: secret, Port: p.redirectPort, Open: a.browse(r),
			Timeout: r.Timeout, RequestTimeout: a.flags.timeout, Transport: a.observe("Waiting for the provider", network()), Now: a.client.Now,
		}.Token
	case p.tokenCommand != "":
		source = func(ctx context.Context, nonce string) (string, error) {
			output, err := r.Output(ctx, "the token command", p.tokenCommand, []string{"GRIDAUTH_NONCE=" + nonce}, nil, input.MaxSecret)
			if err != nil {
				return "", err
			}
			return input.Token("the output of the token command", output)
		}
	default:
		source = func(ctx context.Context, _ string) (string, error) {
			name, raw, err := a.readSource(ctx, p.tokenFile, "the ID token", input.MaxSecret)
			if err != nil {
				return "", err
			}
			return input.Token(name, raw)
		}
	}
	return func(ctx context.Context, nonce string) (string, error) {
		token, err := source(ctx, nonce)
		a.ui.Secrets.Add(token)
		return token, err
	}
}

// authenticator returns the source of passkeys that the flags name.
func (a *app) authenticator(p *proofFlags) (passkey.Authenticator, error) {
	party, err := passkey.ParseRelyingParty(p.rpID, p.origin)
	if err != nil {
		return nil, err
	}
	r := a.runner(p)
	if p.software {
		software := a.softwarePasskeys()
		software.RelyingParty = party
		return software, nil
	}
	if p.authenticatorCommand != "" {
		return passkey.Command{RelyingParty: party, Run: func(ctx context.Context, ceremony string, party passkey.RelyingParty, options []byte) ([]byte, error) {
			variables := []string{"GRIDAUTH_CEREMONY=" + ceremony, "GRIDAUTH_RP_ID=" + party.ID, "GRIDAUTH_ORIGIN=" + party.Origin}
			output, err := r.Output(ctx, "the authenticator command", p.authenticatorCommand, variables, append(options, '\n'), input.MaxPayload)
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
	return passkey.Browser{Open: a.browse(r), Environment: strings.ToUpper(a.settings.Environment()), Port: port, Timeout: r.Timeout}, nil
}
