package failure

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"gridauth/cmd/internal/cmdline"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

// unknownHint says how to check a change that may have happened, or may happen yet.
func unknownHint(err error, scope cmdline.Scope) string {
	if _, ok := errors.AsType[*auth.RefreshedError](err); ok {
		return "see the sessions: " + scope.Suggest("session list") + "\n" +
			"end all but this machine's: " + scope.Suggest("session revoke --others")
	}
	hint := "the outcome is unknown; run the command again"
	if check := checkCommand(err); check != "" {
		hint = "the outcome is unknown, and Grid may yet act; check before trying again: " + scope.Suggest(check)
	}
	if activityType, ok := allowable(err); ok {
		hint += "\n" + allowHint(activityType)
	}
	return hint
}

// damagedHint says how to end the sessions that a damaged record may have had.
func damagedHint(e *auth.DamagedRecordError, scope cmdline.Scope) string {
	var ids []string
	for _, s := range e.Sessions {
		ids = append(ids, s.ID)
	}
	return "log in, and end each that may be this machine's: " + scope.Suggest("session revoke", ids...) + "\n" +
		"if none of them is, delete that file"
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
	flag := "--allow-activity " + cmdline.Quote(fmt.Sprintf("%.100s", activityType))
	return "to read the payload, run this with --debug; if it does what you asked, add: " + flag
}

// quoteHint advises a new quote only if this one has not been paid, and never will be.
func quoteHint(e *auth.QuoteError, check string, scope cmdline.Scope) string {
	switch {
	case e.Paid && e.TransactionID != "":
		show := scope.Suggest("api GET", "/transactions/"+e.TransactionID)
		return "do not pay it again; to see the payment: " + show
	case e.Paid:
		return "do not pay it again"
	case e.Dead:
		return "to pay, make a new quote: " + scope.Suggest("api POST /quotes --data @quote.json")
	default:
		return "it may have been paid, so wait until Grid calls it EXPIRED or FAILED: " +
			scope.Suggest(cmp.Or(check, "doctor"))
	}
}

// refusalHint says what to do about a request that Grid refused.
func refusalHint(e *grid.Error, check string, scope cmdline.Scope) string {
	switch {
	case e.Status == http.StatusUnauthorized && !e.Stamped:
		return "check the API credentials: " + scope.Suggest("doctor")
	case scope.Local && needsLaterProtocol(e):
		return unsupportedHint(scope)
	case e.Code == "END_USER_TERMS_NOT_ACCEPTED":
		return consentHint("endUserTermsConsent or agreementConsents", scope)
	case e.Code == "ACCOUNTHOLDER_AGREEMENT_NOT_ACCEPTED":
		return consentHint("agreementConsents", scope)
	case e.Status == http.StatusBadRequest && strings.Contains(e.Error(), "must be compressed"):
		return "this Grid makes no sealed keys; use --key-mode auto"
	case e.Code == "WALLET_NOT_PROVISIONED":
		return "an account's first credential cannot be SMS or an administrator's; " +
			"if Grid is still making the wallet, try again once the account is ACTIVE"
	case e.Code == "DAILY_VOLUME_LIMIT_EXCEEDED":
		return "nothing was sent; try a smaller amount or another day, or ask Lightspark to raise the limit"
	default:
		return "see how things stand: " + scope.Suggest(cmp.Or(check, "doctor"))
	}
}

// unsupportedHint says how to get a feature that this Grid lacks.
func unsupportedHint(scope cmdline.Scope) string {
	if scope.Local {
		return "the emulator's protocol lacks it; to start afresh with the newest: gridauth emulator reset --protocol latest"
	}
	return "it came with a later version of Grid; ask Lightspark whether your platform has it"
}

// needsLaterProtocol reports whether the emulator refused a request because its protocol is an older one.
func needsLaterProtocol(e *grid.Error) bool {
	return strings.Contains(e.Error(), "in protocol 2026-05") || strings.Contains(e.Error(), "in protocol 2026-08")
}

// consentHint says how to create a customer whose consent Grid wants in these fields.
func consentHint(fields string, scope cmdline.Scope) string {
	return "this platform needs the customer's consent, which gridauth cannot give for them; " +
		"create the customer in your app, or send what they accepted as " + fields + ":\n" +
		scope.Suggest("api POST /customers --data @customer.json")
}

// loginHint says how to get a session.
func loginHint(e *auth.NoSessionError, scope cmdline.Scope) string {
	hasNoCredentials := e.All != nil && len(e.All) == 0
	if hasNoCredentials {
		return "add one, and log in with it: " + scope.Suggest("credentials add --login")
	}
	return "log in: " + scope.Suggest("login")
}
