package emulator

import (
	"cmp"
	"encoding/json"
	"net/http"
	"time"
)

const (
	codeLife    = 5 * time.Minute
	sessionLife = 15 * time.Minute

	atCustomerCreate  = "AT_CUSTOMER_CREATE"
	atFirstCredential = "AT_FIRST_CREDENTIAL" //nolint:gosec // A setting, not a secret.

	gridPays     = "GRID_PAYS"
	customerPays = "CUSTOMER_PAYS"
)

// A walletConfig is the platform's embeddedWalletConfig.
type walletConfig struct {
	AppName        string `json:"appName,omitempty"`
	CodeLength     int    `json:"otpLength"`
	Alphanumeric   bool   `json:"alphanumeric"`
	CodeSeconds    int    `json:"expirationSeconds"`
	SessionSeconds int    `json:"sessionLifetime"`
	Provisioning   string `json:"walletProvisioning"`
	// NetworkFees says who pays a quote's network fee. Only December2026 has it.
	NetworkFees string `json:"networkFees,omitempty"`

	// These shape an email, so the emulator only keeps them.
	From     string `json:"sendFromEmailAddress,omitempty"`
	FromName string `json:"sendFromEmailSenderName,omitempty"`
	ReplyTo  string `json:"replyToEmailAddress,omitempty"`
	LogoURL  string `json:"logoUrl,omitempty"`
}

// wallets returns the configuration in force: Grid's defaults, until it is updated.
func (p *platform) wallets() walletConfig {
	config := cmp.Or(p.Wallets, walletConfig{
		CodeLength: len(OTP), CodeSeconds: int(codeLife.Seconds()), SessionSeconds: int(sessionLife.Seconds()), Provisioning: atCustomerCreate,
	})
	if p.december() {
		config.NetworkFees = cmp.Or(config.NetworkFees, gridPays)
	}
	return config
}

func seconds(n int) time.Duration { return time.Duration(n) * time.Second }

func (x *exchange) getConfig() reply {
	return respond(http.StatusOK, struct {
		ID        string       `json:"id"`
		UMADomain string       `json:"umaDomain"`
		Wallets   walletConfig `json:"embeddedWalletConfig"`
	}{generatedID("PlatformConfig", 0), "uma.example", x.wallets()})
}

func (x *exchange) updateConfig() reply {
	type update struct {
		Wallets walletConfig `json:"embeddedWalletConfig"`
	}
	if _, refusal, ok := parse[update](x); !ok {
		return refusal
	}
	// Decoding over the present values keeps those that the body leaves out.
	body := update{x.wallets()}
	_ = json.Unmarshal(x.body, &body) // parse has read it once
	w := body.Wallets
	var bad fieldErrors
	bad.unless(w.CodeLength >= 4 && w.CodeLength <= 12, "embeddedWalletConfig.otpLength", "must be 4 to 12")
	bad.unless(w.CodeSeconds >= 1 && w.CodeSeconds <= 24*60*60, "embeddedWalletConfig.expirationSeconds", "must be 1 to 86400")
	bad.unless(w.SessionSeconds >= 60 && w.SessionSeconds <= 365*24*60*60, "embeddedWalletConfig.sessionLifetime", "must be 60 to 31536000")
	bad.unless(w.Provisioning == atCustomerCreate || w.Provisioning == atFirstCredential,
		"embeddedWalletConfig.walletProvisioning", "must be "+atCustomerCreate+" or "+atFirstCredential)
	if x.december() {
		bad.oneOf("embeddedWalletConfig.networkFees", w.NetworkFees, gridPays+" "+customerPays)
	} else {
		bad.unless(w.NetworkFees == "", "networkFees", unknownField)
	}
	if bad != nil {
		return bad.refusal()
	}
	x.Wallets = w
	return x.getConfig()
}
