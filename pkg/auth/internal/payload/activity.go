package payload

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

// An activity is the type of a payload: what Turnkey will do if it is stamped.
// ACTIVITY_TYPE_DELETE_API_KEYS_V2 would be version 2 of the family DELETE_API_KEYS.
type activity struct {
	family  string
	version int
}

func parseActivity(activityType string) activity {
	name := strings.ToUpper(strings.TrimSpace(activityType))
	name = strings.TrimPrefix(name, "ACTIVITY_TYPE_")
	if i := strings.LastIndex(name, "_V"); i >= 0 {
		version, err := strconv.Atoi(name[i+2:])
		if err == nil && version > 1 {
			return activity{family: name[:i], version: version}
		}
	}
	return activity{family: name, version: 1}
}

// latestVersion returns the newest version of a's family that this release has
// heard of, or 0 if it has not heard of the family.
func (a activity) latestVersion() int {
	for entry := range strings.FieldsSeq(knownFamilies) {
		family, version, _ := strings.Cut(entry, ":")
		if family == a.family {
			latest, _ := strconv.Atoi(cmp.Or(version, "1")) // the table has only numbers
			return latest
		}
	}
	return 0
}

func (a activity) known() bool { return a.version <= a.latestVersion() }

// hasWord reports whether one of words is in a's name. The methods that go by
// words also work on a type that this release does not know.
func (a activity) hasWord(words ...string) bool {
	for word := range strings.SplitSeq(a.family, "_") {
		if slices.Contains(words, word) {
			return true
		}
	}
	return false
}

func (a activity) exports() bool { return a.hasWord("EXPORT") }

func (a activity) spends() bool {
	if a.family == "APPROVE_ACTIVITY" {
		return true // it can approve any other activity
	}
	return a.hasWord(
		"SIGN", "SEND", "SPEND", "TRANSFER", "TRANSACTION", "WITHDRAW", "DEPOSIT", "EXECUTE", "CLAIM", "PAY", "SWAP",
	)
}

// movesMoney reports an export, a spend or a raw signature.
func (a activity) movesMoney() bool { return a.exports() || a.spends() }

// effect says what a would do, if that is to export, spend, add a credential or open a session.
func (a activity) effect() string {
	switch {
	case a.exports():
		return "export the wallet"
	case strings.HasPrefix(a.family, "SIGN_RAW_PAYLOAD"):
		return "sign with the wallet's key, which can spend from it"
	case a.spends():
		return "spend from the wallet"
	case a.family == "CREATE_AUTHENTICATORS":
		return "add a passkey"
	case a.family == "CREATE_OAUTH_PROVIDERS":
		return "add an OAuth credential"
	case a.family == "CREATE_API_KEYS":
		return "add a key that can sign"
	case a.family == "CREATE_USERS":
		return "add a user to the wallet"
	case a.family == "CREATE_READ_WRITE_SESSION" || a.hasWord("LOGIN"):
		return "open a session"
	}
	return ""
}

// knownFamilies are Turnkey's activities, and the payload of a login by code.
// After a colon is the latest version, if there is more than one.
const knownFamilies = `
ACCEPT_INVITATION:2 ACTIVATE_BILLING_TIER APPROVE_ACTIVITY CLAIM_EARN_FEES CLAIM_SWAP_FEES CREATE_API_KEYS:2
CREATE_API_ONLY_USERS CREATE_AUTHENTICATORS:2 CREATE_FIAT_ON_RAMP_CREDENTIAL CREATE_INVITATIONS CREATE_MFA_POLICY
CREATE_OAUTH2_CREDENTIAL CREATE_OAUTH_PROVIDERS:2 CREATE_ORGANIZATION:2 CREATE_POLICIES CREATE_POLICY:3
CREATE_PRIVATE_KEYS:2 CREATE_PRIVATE_KEY_TAG CREATE_READ_ONLY_SESSION CREATE_READ_WRITE_SESSION:2
CREATE_SESSION_PROFILE CREATE_SMART_CONTRACT_INTERFACE CREATE_SUB_ORGANIZATION:8 CREATE_SWAP_QUOTE:2 CREATE_TVC_APP
CREATE_TVC_DEPLOYMENT CREATE_TVC_MANIFEST_APPROVALS CREATE_TVC_OPERATOR CREATE_TVC_QUORUM_KEY CREATE_USERS:4
CREATE_USER_TAG CREATE_VELOCITY_CONTROL CREATE_WALLET CREATE_WALLET_ACCOUNTS CREATE_WEBHOOK_ENDPOINT
DELETE_API_KEYS DELETE_AUTHENTICATORS DELETE_FIAT_ON_RAMP_CREDENTIAL DELETE_INVITATION DELETE_MFA_POLICY
DELETE_OAUTH2_CREDENTIAL DELETE_OAUTH_PROVIDERS DELETE_ORGANIZATION DELETE_PAYMENT_METHOD DELETE_POLICIES
DELETE_POLICY DELETE_PRIVATE_KEYS DELETE_PRIVATE_KEY_TAGS DELETE_SECRETS DELETE_SMART_CONTRACT_INTERFACE
DELETE_SUB_ORGANIZATION DELETE_TVC_APP_AND_DEPLOYMENTS DELETE_TVC_DEPLOYMENT DELETE_USERS DELETE_USER_TAGS
DELETE_VELOCITY_CONTROL DELETE_WALLETS DELETE_WALLET_ACCOUNTS DELETE_WEBHOOK_ENDPOINT DISABLE_AUTH_PROXY
DISABLE_PRIVATE_KEY EARN_CLAIM_REWARDS EARN_DEPLOY_WRAPPER EARN_DEPOSIT EARN_SET_WRAPPER_STATE EARN_WITHDRAW
EMAIL_AUTH:3 ENABLE_AUTH_PROXY ETH_SEND_RAW_TRANSACTION ETH_SEND_TRANSACTION:2 ETH_UNDELEGATE_7702 EXECUTE_SWAP:3
EXPORT_PRIVATE_KEY EXPORT_SECRETS EXPORT_WALLET EXPORT_WALLET_ACCOUNT IMPORT_PRIVATE_KEY IMPORT_SECRETS
IMPORT_WALLET INIT_FIAT_ON_RAMP INIT_IMPORT_PRIVATE_KEY INIT_IMPORT_SECRETS INIT_IMPORT_WALLET INIT_OTP:3
INIT_OTP_AUTH:3 INIT_USER_EMAIL_RECOVERY:2 OAUTH OAUTH2_AUTHENTICATE OAUTH_LOGIN OTP_AUTH OTP_LOGIN:2
POST_TVC_QUORUM_KEY_SHARE RECOVER_USER REJECT_ACTIVITY REMOVE_IP_ALLOWLIST REMOVE_ORGANIZATION_FEATURE
RESTORE_TVC_DEPLOYMENT RE_ENCRYPT_TVC_QUORUM_KEY_SHARE SET_IP_ALLOWLIST SET_ORGANIZATION_FEATURE
SET_PAYMENT_METHOD:2 SIGN_RAW_PAYLOAD:2 SIGN_RAW_PAYLOADS SIGN_TRANSACTION:2 SOL_SEND_TRANSACTION:2
SPARK_CLAIM_TRANSFER SPARK_PREPARE_LIGHTNING_RECEIVE SPARK_PREPARE_TRANSFER SPARK_SIGN_FROST STAMP_LOGIN
UPDATE_ALLOWED_ORIGINS UPDATE_AUTH_PROXY_CONFIG UPDATE_FIAT_ON_RAMP_CREDENTIAL UPDATE_MFA_POLICY
UPDATE_OAUTH2_CREDENTIAL UPDATE_ORGANIZATION_NAME UPDATE_PAYMENT_METHOD UPDATE_POLICY:2 UPDATE_PRIVATE_KEY_TAG
UPDATE_ROOT_QUORUM UPDATE_TVC_APP_LIVE_DEPLOYMENT UPDATE_USER UPDATE_USER_EMAIL UPDATE_USER_NAME
UPDATE_USER_PHONE_NUMBER UPDATE_USER_TAG UPDATE_WALLET UPDATE_WALLET_ACCOUNT_NAME UPDATE_WEBHOOK_ENDPOINT
UPSERT_GAS_USAGE_CONFIG UPSERT_SWAP_CONFIG VERIFY_OTP:2 USAGE_TYPE_LOGIN`
