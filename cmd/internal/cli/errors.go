package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/ui"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
	"gridauth/pkg/keystore"
	"gridauth/pkg/oidc"
	"gridauth/pkg/passkey"
	"gridauth/pkg/statefile"
)

// The exit codes, which scripts rely on.
const (
	exitOK          = 0
	exitOther       = 1
	exitUsage       = 2
	exitNoSession   = 3
	exitRefused     = 4
	exitUnavailable = 5
	exitKeystore    = 6
	exitUnknown     = 7
	exitInterrupted = 130
)

var (
	errDeclined = errors.New("not confirmed, so stopping here")
	// errStopped is an interrupt that needs no message: it has had one, or is how a server ends.
	errStopped = errors.New("interrupted")
)

// A partial is a failure that came after part of the command had taken effect.
type partial struct{ error }

func (p partial) Unwrap() error { return p.error }

// A hinted is an error whose command knows better than explain what comes next.
type hinted struct {
	error
	hint string
}

func (h hinted) Unwrap() error { return h.error }

// A verdict is an error's exit code, its code in JSON, and what to do next.
type verdict struct {
	exit       int
	code, hint string
}

// explain is the one place that turns an error into an exit code and a message.
func (a *app) explain(ctx context.Context, cmd *cobra.Command, err error) (int, ui.Failure) {
	v, message := a.judge(err), err.Error()
	if h, ok := errors.AsType[hinted](err); ok {
		v.hint = h.hint
	}
	if _, ok := errors.AsType[partial](err); ok && v.exit == exitUnavailable {
		v.exit = exitOther // 5 promises that nothing changed
	}
	_, refusal := errors.AsType[*grid.Error](err)
	if _, fault := errors.AsType[*grid.Fault](err); (refusal || fault) && cmd.HasParent() {
		message = strings.TrimPrefix(cmd.CommandPath(), "gridauth ") + ": " + message
	}
	interrupted := errors.Is(err, context.Canceled) || ctx.Err() != nil
	switch {
	case interrupted && v.exit == exitUnknown:
		return exitInterrupted, ui.Failure{Code: "INTERRUPTED", Message: "interrupted while Grid had the request", Hint: v.hint}
	case interrupted:
		if _, ok := errors.AsType[partial](err); !ok {
			message = "interrupted"
		}
		return exitInterrupted, ui.Failure{Code: "INTERRUPTED", Message: message}
	case v.exit == exitUsage && v.hint == "":
		v.hint = "see: " + cmd.CommandPath() + " --help"
	}
	return v.exit, ui.Failure{Code: v.code, Message: message, Hint: v.hint}
}

func (a *app) judge(err error) verdict {
	if e, ok := errors.AsType[*input.Error](err); ok {
		return verdict{exitUsage, "USAGE", e.Hint}
	}
	if e, ok := errors.AsType[*auth.NoSessionError](err); ok {
		return verdict{exitNoSession, "NO_SESSION", a.loginHint(e)}
	}
	if e, ok := errors.AsType[*keystore.UnavailableError](err); ok {
		return verdict{exitKeystore, "KEYSTORE_UNAVAILABLE", keystoreHint(e)}
	}
	if e, ok := errors.AsType[*oidc.ClaimError](err); ok {
		return verdict{exitRefused, "TOKEN_REFUSED", "get a new token, with the right " + e.Claim + "; one from a file needs the nonce from: " + a.suggest("oauth nonce")}
	}
	for _, known := range a.knownErrors() {
		if errors.Is(err, known.err) {
			return known.verdict
		}
	}
	if f, ok := errors.AsType[*grid.Fault](err); ok {
		return a.judgeFault(f)
	}
	if e, ok := errors.AsType[*grid.Error](err); ok {
		hint := "see how things stand: " + a.suggest(cmp.Or(a.check, "doctor"))
		if e.Status == http.StatusUnauthorized && !e.Stamped {
			hint = "check the API credentials: " + a.suggest("doctor")
		}
		return verdict{exitRefused, cmp.Or(e.Code, "REFUSED"), hint}
	}
	return verdict{exitOther, "ERROR", ""}
}

type knownError struct {
	err error
	verdict
}

func (a *app) knownErrors() []knownError {
	const otherDomain = "a localhost page cannot reach a passkey made on your platform's own domain; for one, use\n" +
		"--authenticator-command CMD --rp-id DOMAIN --origin https://DOMAIN"
	return []knownError{
		{auth.ErrUnknownAccount, verdict{exitRefused, "UNKNOWN_ACCOUNT", "check the id and the API credentials; to find an account: " + a.suggest("accounts list")}},
		{auth.ErrLastCredential, verdict{exitRefused, "LAST_CREDENTIAL", "add another first: " + a.suggest("credentials add")}},
		{auth.ErrCredentialExists, verdict{exitRefused, "CREDENTIAL_ALREADY_EXISTS", "to change where its codes go: " + a.suggest("contact set --email ADDRESS") + ", or with --phone"}},
		{auth.ErrStaleNonce, verdict{exitRefused, "NONCE_REFUSED", "get a token for a new nonce: " + a.suggest("oauth nonce")}},
		{auth.ErrNoPendingOTP, verdict{exitUsage, "NO_PENDING_OTP", "send a code from here, then verify that one: " + a.suggest("otp send")}},
		{auth.ErrUntrusted, verdict{exitOther, "UNTRUSTED_REPLY", "if these are sandbox credentials, add --sandbox; if not, do not trust this server"}},
		{auth.ErrNotClientHeld, verdict{exitOther, "NOT_CLIENT_HELD", "to accept what this Grid offers, use --key-mode auto"}},
		{auth.ErrUnexpectedPayload, verdict{exitOther, "UNEXPECTED_PAYLOAD", "nothing was signed; check the base URL and any proxy: " + a.suggest("doctor")}},
		{oidc.ErrMalformed, verdict{exitUsage, "MALFORMED_TOKEN", "give the ID token itself, not an access token or the provider's whole reply"}},
		{passkey.ErrNoPasskey, verdict{exitOther, "NO_PASSKEY", otherDomain}},
		{passkey.ErrCancelled, verdict{exitOther, "CANCELLED", ""}},
		{passkey.ErrNotHeld, verdict{exitNoSession, "NO_PASSKEY", "log in with another credential: " + a.suggest("login")}},
		{keystore.ErrNotFound, verdict{exitNoSession, "KEY_NOT_FOUND", "start the login again"}},
		{statefile.ErrNewer, verdict{exitOther, "NEWER_FORMAT", "upgrade gridauth; nothing has been changed"}},
		{ui.ErrBack, verdict{exitOther, "CANCELLED", ""}},
		{errDeclined, verdict{exitOther, "CANCELLED", ""}},
	}
}

// inDoubt reports a request that may have taken effect.
func inDoubt(err error) bool {
	f, ok := errors.AsType[*grid.Fault](err)
	return ok && f.Outcome != grid.Unchanged
}

func (a *app) judgeFault(f *grid.Fault) verdict {
	switch {
	case f.Outcome != grid.Unchanged && a.check == "":
		return verdict{exitUnknown, "OUTCOME_UNKNOWN", "the outcome is unknown; run the command again"}
	case f.Outcome != grid.Unchanged:
		return verdict{exitUnknown, "OUTCOME_UNKNOWN", "the outcome is unknown; check before trying again: " + a.suggest(a.check)}
	case f.RetryAfter > 0:
		at := time.Now().Add(f.RetryAfter).Format("15:04:05 MST")
		return verdict{exitUnavailable, "RATE_LIMITED", fmt.Sprintf("try again in %.0f seconds, at %s, or wait with a longer --timeout", f.RetryAfter.Seconds(), at)}
	default:
		return verdict{exitUnavailable, "GRID_UNAVAILABLE", "try again; if it goes on: " + a.suggest("doctor")}
	}
}

func keystoreHint(e *keystore.UnavailableError) string {
	switch {
	case errors.Is(e, keystore.ErrPassphrase):
		return "set GRIDAUTH_KEYSTORE_PASSPHRASE to the file keystore's passphrase"
	case e.Kind == keystore.File:
		return "check that the folder is writable and the disk is not full"
	default:
		return "unlock or start the keyring; or log in, or add a profile, with --keystore file, which keeps keys in private files"
	}
}

// loginHint names each login that would give a session that can sign.
func (a *app) loginHint(e *auth.NoSessionError) string {
	logins := slices.DeleteFunc(slices.Clone(e.Logins), func(c grid.Credential) bool { return !canLogIn(c) })
	if len(logins) == 0 {
		return "log in: " + a.suggest("login")
	}
	var lines []string
	for i, c := range logins {
		args := a.within("login", shortName(c, slices.Concat(e.Logins, a.credentials)))
		subject, ours := strings.CutSuffix(c.Nickname, "@sandbox.example")
		switch {
		case c.Type == grid.OAuth && a.settings.Sandbox && ours:
			args = append(args, "--sandbox-subject", subject)
		case c.Type == grid.OAuth:
			args = append(args, "--issuer", "URL", "--oidc-client-id", "ID")
		}
		lead := "or with "
		if i == 0 {
			lead = "log in, then try again; with "
		}
		lines = append(lines, ui.Line(lead+describe(c)+":"), ui.Line("  "+commandLine(args)))
	}
	return strings.Join(lines, "\n")
}
