package failure

import (
	"gridauth/cmd/internal/cmdline"
	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
	"gridauth/pkg/auth"
	"gridauth/pkg/evm"
	"gridauth/pkg/grid"
	"gridauth/pkg/keystore"
	"gridauth/pkg/oidc"
	"gridauth/pkg/passkey"
	"gridauth/pkg/statefile"
)

// A knownError is a row in the table of errors whose class is always the same.
type knownError struct {
	err  error
	exit int
	code string
	hint string
}

// knownErrors returns the table. The first row that matches an error decides.
func knownErrors(scope cmdline.Scope) []knownError {
	setContact := scope.Suggest("contact set --email ADDRESS") + ", or with --phone"
	return []knownError{
		{
			err:  auth.ErrUnknownAccount,
			exit: ExitRefused,
			code: "UNKNOWN_ACCOUNT",
			hint: "check the id and the API credentials; to find an account: " + scope.Suggest("accounts list"),
		},
		{
			err:  auth.ErrLastCredential,
			exit: ExitRefused,
			code: "LAST_CREDENTIAL",
			hint: "add another first: " + scope.Suggest("credentials add"),
		},
		{
			err:  auth.ErrAdminCredential,
			exit: ExitRefused,
			code: "ADMIN_CREDENTIAL",
			hint: "remove the administrator: " + scope.Suggest("admins remove REFERENCE"),
		},
		{
			err:  grid.ErrUnsupported,
			exit: ExitRefused,
			code: "UNSUPPORTED",
			hint: unsupportedHint(scope),
		},
		{
			err:  auth.ErrNoPendingContact,
			exit: ExitUsage,
			code: "NO_PENDING_OTP",
			hint: "begin one: " + setContact,
		},
		{
			err:  auth.ErrCredentialExists,
			exit: ExitRefused,
			code: "CREDENTIAL_ALREADY_EXISTS",
			hint: "to change where its codes go: " + setContact,
		},
		{
			err:  auth.ErrStaleNonce,
			exit: ExitRefused,
			code: "NONCE_REFUSED",
			hint: "get a token for a new nonce: " + scope.Suggest("oauth nonce"),
		},
		{
			err:  auth.ErrNoPendingOTP,
			exit: ExitUsage,
			code: "NO_PENDING_OTP",
			hint: "send a code from here, then verify that one: " + scope.Suggest("otp send"),
		},
		{
			err:  auth.ErrUntrusted,
			exit: ExitOther,
			code: "UNTRUSTED_REPLY",
			hint: config.SandboxHint + "\nif they are production's, do not trust this server",
		},
		{
			err:  auth.ErrNotClientHeld,
			exit: ExitOther,
			code: "NOT_CLIENT_HELD",
			hint: "to accept what this Grid offers, use --key-mode auto",
		},
		{
			err:  auth.ErrUnexpectedPayload,
			exit: ExitOther,
			code: "UNEXPECTED_PAYLOAD",
			hint: "nothing was signed; check the base URL and any proxy: " + scope.Suggest("doctor"),
		},
		{
			err:  oidc.ErrMalformed,
			exit: ExitUsage,
			code: "MALFORMED_TOKEN",
			hint: "give the ID token itself, not an access token or the provider's whole reply",
		},
		{
			err:  passkey.ErrNoPasskey,
			exit: ExitOther,
			code: "NO_PASSKEY",
			hint: "a localhost page cannot reach a passkey made on your platform's own domain; for one, use\n" +
				"--authenticator-command CMD --rp-id DOMAIN --origin https://DOMAIN",
		},
		{
			err:  passkey.ErrCancelled,
			exit: ExitOther,
			code: "CANCELLED",
		},
		{
			err:  passkey.ErrNotHeld,
			exit: ExitNoSession,
			code: "NO_PASSKEY",
			hint: "log in with another credential: " + scope.Suggest("login"),
		},
		{
			err:  evm.ErrCancelled,
			exit: ExitOther,
			code: "CANCELLED",
		},
		{
			err:  evm.ErrNoWallet,
			exit: ExitOther,
			code: "NO_WALLET",
			hint: "install a wallet extension, or use --signer-command CMD or --software",
		},
		{
			err:  evm.ErrNotHeld,
			exit: ExitNoSession,
			code: "NO_WALLET",
			hint: "log in with another credential: " + scope.Suggest("login"),
		},
		{
			err:  auth.ErrQuoteState,
			exit: ExitRefused,
			code: "QUOTE_NOT_EXECUTABLE",
		},
		{
			err:  auth.ErrQuoteWaits,
			exit: ExitOther,
			code: "AUTHORIZATION_REQUIRED",
			hint: "do not execute it again; the customer answers its scaChallenge, at POST /quotes/QUOTE/authorize",
		},
		{
			err:  keystore.ErrNotFound,
			exit: ExitNoSession,
			code: "KEY_NOT_FOUND",
			hint: "start the login again",
		},
		{
			err:  statefile.ErrNewer,
			exit: ExitOther,
			code: "NEWER_FORMAT",
			hint: "upgrade gridauth; nothing has been changed",
		},
		{
			err:  auth.ErrNotBusiness,
			exit: ExitRefused,
			code: "INVALID_INPUT", // as Grid itself would answer
		},
		{
			err:  ErrAppeared,
			exit: ExitOther,
			code: "SIGNER_APPEARED",
		},
		{
			err:  ErrUndecided,
			exit: ExitOther,
			code: "SIGNER_UNDECIDED",
		},
		{
			err:  ErrNoLogin,
			exit: ExitOther,
			code: "LOGIN_NEEDED",
		},
		{
			err:  ui.ErrBack,
			exit: ExitOther,
			code: "CANCELLED",
		},
		{
			err:  ask.ErrDeclined,
			exit: ExitOther,
			code: "CANCELLED",
		},
	}
}
