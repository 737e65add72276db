package failure

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"

	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/cmdline"
	"gridauth/cmd/internal/term/ui"
	"gridauth/pkg/auth"
	"gridauth/pkg/evm"
	"gridauth/pkg/grid"
	"gridauth/pkg/keystore"
	"gridauth/pkg/oidc"
	"gridauth/pkg/passkey"
	"gridauth/pkg/statefile"
)

// A Verdict is an error's exit code, its code in JSON, and what to do next.
type Verdict struct {
	Exit       int
	Code, Hint string
}

// Exit returns the exit code of an error.
func Exit(err error) int { return judge(err, cmdline.Scope{}).Exit }

// Judge classifies an error. The commands in its hint are for scope.
func Judge(err error, scope cmdline.Scope) Verdict {
	v := judge(err, scope)
	if f, ok := config.FindForeign(err); ok && f.Remedy != nil {
		v.Hint = "if gridauth was run under sudo, take its files back: " + ui.Line(cmdline.Words(f.Remedy))
	} else if ok && v.Exit != ExitUsage {
		v.Hint = "use a place of your own; GRIDAUTH_HOME chooses the folder for gridauth's files"
	}
	if h, ok := errors.AsType[hinted](err); ok {
		v.Hint = h.hint
	}
	return v
}

// judge goes by the outcome first, and by the cause only as far as that allows.
func judge(err error, scope cmdline.Scope) Verdict {
	outcome := auth.OutcomeOf(err)
	if outcome == auth.Unknown {
		return Verdict{ExitUnknown, "OUTCOME_UNKNOWN", unknownHint(err, scope)}
	}
	v := judgeCause(err, scope)
	if outcome == auth.Done && v.Exit == ExitUnavailable {
		v.Exit = ExitOther // 5 promises that nothing changed
	}
	return v
}

// unknownHint says how to check a change that may have happened, or may yet.
func unknownHint(err error, scope cmdline.Scope) string {
	hint := "the outcome is unknown; run the command again"
	if check, ok := errors.AsType[checkable](err); ok {
		hint = "the outcome is unknown, and Grid may yet act; check before trying again: " + scope.Suggest(check.command)
	}
	if activityType, ok := allowable(err); ok {
		hint += "\n" + allowHint(activityType)
	}
	return hint
}

// allowable returns the type of a refused payload, if --allow-activity would get past that.
func allowable(err error) (activityType string, ok bool) {
	if e, ok := errors.AsType[*auth.UnknownActivityError](err); ok && !e.MovesMoney {
		return e.Type, true
	}
	if e, ok := errors.AsType[*auth.OtherActivityError](err); ok {
		return e.Type, true
	}
	return "", false
}

func allowHint(activityType string) string {
	flag := "--allow-activity " + ui.Line(cmdline.Quote(fmt.Sprintf("%.100s", activityType)))
	return "to read the payload, run this with --debug; if it does what you asked, add: " + flag
}

// quoteHint advises a new quote only if this one has not been paid, and never will be.
func quoteHint(e *auth.QuoteError, check string, scope cmdline.Scope) string {
	switch {
	case e.Paid && e.TransactionID != "":
		return "do not pay it again; to see the payment: " + ui.Line(scope.Suggest("api GET", "/transactions/"+e.TransactionID))
	case e.Paid:
		return "do not pay it again"
	case e.Dead:
		return "to pay, make a new quote: " + scope.Suggest("api POST /quotes --data @quote.json")
	default:
		return "it may have been paid, so wait until Grid calls it EXPIRED or FAILED: " + scope.Suggest(cmp.Or(check, "doctor"))
	}
}

func judgeCause(err error, scope cmdline.Scope) Verdict {
	check, _ := errors.AsType[checkable](err)
	if e, ok := errors.AsType[*auth.QuoteError](err); ok {
		return Verdict{ExitRefused, "QUOTE_NOT_EXECUTABLE", quoteHint(e, check.command, scope)}
	}
	if e, ok := errors.AsType[*input.Error](err); ok {
		return Verdict{ExitUsage, "USAGE", e.Hint}
	}
	if e, ok := errors.AsType[*auth.NoSessionError](err); ok && e.All != nil && len(e.All) == 0 {
		return Verdict{ExitNoSession, "NO_SESSION", "add one, and log in with it: " + scope.Suggest("credentials add --login")}
	} else if ok {
		return Verdict{ExitNoSession, "NO_SESSION", "log in: " + scope.Suggest("login")}
	}
	if activityType, ok := allowable(err); ok {
		return Verdict{ExitOther, "UNEXPECTED_PAYLOAD", "nothing was signed\n" + allowHint(activityType)}
	}
	if e, ok := errors.AsType[*keystore.UnavailableError](err); ok {
		return Verdict{ExitKeystore, "KEYSTORE_UNAVAILABLE", keystoreHint(e)}
	}
	if errors.Is(err, oidc.ErrBackdated) {
		return Verdict{ExitRefused, "TOKEN_REFUSED", "Microsoft Entra is known to do this, and no flag helps; add another type of credential, or use a provider that issues its own tokens"}
	}
	if _, ok := errors.AsType[*evm.WrongSignerError](err); ok {
		return Verdict{ExitRefused, "WRONG_SIGNER", "the signature was not sent; sign with the right wallet, or give its --address"}
	}
	if e, ok := errors.AsType[*oidc.ClaimError](err); ok {
		return Verdict{ExitRefused, "TOKEN_REFUSED", "get a new token, with the right " + e.Claim + "; one from a file needs the nonce from: " + scope.Suggest("oauth nonce")}
	}
	for _, known := range knownErrors(scope) {
		if errors.Is(err, known.err) {
			return known.Verdict
		}
	}
	if f, ok := errors.AsType[*grid.Fault](err); ok {
		return judgeFault(f, scope)
	}
	if e, ok := errors.AsType[*grid.Error](err); ok {
		return Verdict{ExitRefused, cmp.Or(e.Code, "REFUSED"), refusalHint(e, check.command, scope)}
	}
	return Verdict{ExitOther, "ERROR", ""}
}

type knownError struct {
	err error
	Verdict
}

func knownErrors(scope cmdline.Scope) []knownError {
	const otherDomain = "a localhost page cannot reach a passkey made on your platform's own domain; for one, use\n" +
		"--authenticator-command CMD --rp-id DOMAIN --origin https://DOMAIN"
	suggest := scope.Suggest
	return []knownError{
		{auth.ErrUnknownAccount, Verdict{ExitRefused, "UNKNOWN_ACCOUNT", "check the id and the API credentials; to find an account: " + suggest("accounts list")}},
		{auth.ErrLastCredential, Verdict{ExitRefused, "LAST_CREDENTIAL", "add another first: " + suggest("credentials add")}},
		{auth.ErrAdminCredential, Verdict{ExitRefused, "ADMIN_CREDENTIAL", "remove the administrator: " + suggest("admins remove REFERENCE")}},
		{grid.ErrUnsupported, Verdict{ExitRefused, "UNSUPPORTED", "it came with a later version of Grid; ask Lightspark whether your platform has it"}},
		{auth.ErrNoPendingContact, Verdict{ExitUsage, "NO_PENDING_OTP", "begin one: " + suggest("contact set --email ADDRESS") + ", or with --phone"}},
		{auth.ErrCredentialExists, Verdict{ExitRefused, "CREDENTIAL_ALREADY_EXISTS", "to change where its codes go: " + suggest("contact set --email ADDRESS") + ", or with --phone"}},
		{auth.ErrStaleNonce, Verdict{ExitRefused, "NONCE_REFUSED", "get a token for a new nonce: " + suggest("oauth nonce")}},
		{auth.ErrNoPendingOTP, Verdict{ExitUsage, "NO_PENDING_OTP", "send a code from here, then verify that one: " + suggest("otp send")}},
		{auth.ErrUntrusted, Verdict{ExitOther, "UNTRUSTED_REPLY", "if these are sandbox credentials, add --sandbox; if not, do not trust this server"}},
		{auth.ErrNotClientHeld, Verdict{ExitOther, "NOT_CLIENT_HELD", "to accept what this Grid offers, use --key-mode auto"}},
		{auth.ErrUnexpectedPayload, Verdict{ExitOther, "UNEXPECTED_PAYLOAD", "nothing was signed; check the base URL and any proxy: " + suggest("doctor")}},
		{oidc.ErrMalformed, Verdict{ExitUsage, "MALFORMED_TOKEN", "give the ID token itself, not an access token or the provider's whole reply"}},
		{passkey.ErrNoPasskey, Verdict{ExitOther, "NO_PASSKEY", otherDomain}},
		{passkey.ErrCancelled, Verdict{ExitOther, "CANCELLED", ""}},
		{passkey.ErrNotHeld, Verdict{ExitNoSession, "NO_PASSKEY", "log in with another credential: " + suggest("login")}},
		{evm.ErrCancelled, Verdict{ExitOther, "CANCELLED", ""}},
		{evm.ErrNoWallet, Verdict{ExitOther, "NO_WALLET", "install a wallet extension, or use --signer-command CMD or --software"}},
		{evm.ErrNotHeld, Verdict{ExitNoSession, "NO_WALLET", "log in with another credential: " + suggest("login")}},
		{auth.ErrQuoteState, Verdict{ExitRefused, "QUOTE_NOT_EXECUTABLE", ""}},
		{auth.ErrQuoteWaits, Verdict{ExitOther, "AUTHORIZATION_REQUIRED", "do not execute it again; the customer answers its scaChallenge, at POST /quotes/QUOTE/authorize"}},
		{keystore.ErrNotFound, Verdict{ExitNoSession, "KEY_NOT_FOUND", "start the login again"}},
		{statefile.ErrNewer, Verdict{ExitOther, "NEWER_FORMAT", "upgrade gridauth; nothing has been changed"}},
		{ErrAppeared, Verdict{ExitOther, "SIGNER_APPEARED", ""}},
		{ui.ErrBack, Verdict{ExitOther, "CANCELLED", ""}},
		{ask.ErrDeclined, Verdict{ExitOther, "CANCELLED", ""}},
	}
}

// judgeFault is for a request that surely changed nothing.
func judgeFault(f *grid.Fault, scope cmdline.Scope) Verdict {
	switch {
	case f.RetryAfter > 0:
		at := time.Now().Add(f.RetryAfter).Format("15:04:05 MST")
		return Verdict{ExitUnavailable, "RATE_LIMITED", fmt.Sprintf("try again in %.0f seconds, at %s, or wait with a longer --timeout", f.RetryAfter.Seconds(), at)}
	case grid.Refused(f, http.StatusConflict):
		return Verdict{ExitUnavailable, "OPERATION_IN_PROGRESS", "nothing changed; try again, or wait with a longer --timeout"}
	default:
		return Verdict{ExitUnavailable, "GRID_UNAVAILABLE", "try again; if it goes on: " + scope.Suggest("doctor")}
	}
}

func refusalHint(e *grid.Error, check string, scope cmdline.Scope) string {
	const consent = "this platform needs the customer's consent, which gridauth cannot give for them; create the customer in your app, or send what they accepted as "
	switch {
	case e.Status == http.StatusUnauthorized && !e.Stamped:
		return "check the API credentials: " + scope.Suggest("doctor")
	case e.Code == "END_USER_TERMS_NOT_ACCEPTED":
		return consent + "endUserTermsConsent or agreementConsents:\n" + scope.Suggest("api POST /customers --data @customer.json")
	case e.Code == "ACCOUNTHOLDER_AGREEMENT_NOT_ACCEPTED":
		return consent + "agreementConsents:\n" + scope.Suggest("api POST /customers --data @customer.json")
	case e.Status == http.StatusBadRequest && strings.Contains(e.Error(), "must be compressed"):
		return "this Grid makes no sealed keys; use --key-mode auto"
	case e.Code == "WALLET_NOT_PROVISIONED":
		return "an account's first credential cannot be SMS or an administrator's; if Grid is still making the wallet, try again once the account is ACTIVE"
	case e.Code == "DAILY_VOLUME_LIMIT_EXCEEDED":
		return "nothing was sent; try a smaller amount or another day, or ask Lightspark to raise the limit"
	default:
		return "see how things stand: " + scope.Suggest(cmp.Or(check, "doctor"))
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
