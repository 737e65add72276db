package routes

import (
	"encoding/json"
	"fmt"
	"net/http"

	"gridauth/pkg/emulator/internal/model"
	"gridauth/pkg/emulator/internal/seed"
)

func (x *exchange) getConfig() *reply {
	type platformConfig struct {
		ID        string             `json:"id"`
		UMADomain string             `json:"umaDomain"`
		Wallets   model.WalletConfig `json:"embeddedWalletConfig"`
	}
	return respond(http.StatusOK, platformConfig{
		ID:        seed.GeneratedID("PlatformConfig", 0),
		UMADomain: "uma.example",
		Wallets:   x.WalletConfig(),
	})
}

func (x *exchange) updateConfig() *reply {
	type request struct {
		Wallets model.WalletConfig `json:"embeddedWalletConfig"`
	}
	if _, refusal := parseBody[request](x); refusal != nil {
		return refusal
	}
	// Decoding over the present values keeps those that the body leaves out.
	body := request{Wallets: x.WalletConfig()}
	_ = json.Unmarshal(x.body, &body) // parseBody has shown that it decodes.
	if refusal := x.checkWalletConfig(body.Wallets); refusal != nil {
		return refusal
	}
	x.ChangedConfig = body.Wallets
	return x.getConfig()
}

func (x *exchange) checkWalletConfig(config model.WalletConfig) *reply {
	const (
		prefix = "embeddedWalletConfig."
		day    = 24 * 60 * 60
	)
	var problems model.FieldErrors
	requireRange := func(field string, value, lowest, highest int) {
		if value < lowest || value > highest {
			problems.Add(prefix+field, fmt.Sprintf("must be %d to %d", lowest, highest))
		}
	}
	requireRange("otpLength", config.CodeLength, 4, 12)
	requireRange("expirationSeconds", config.CodeSeconds, 1, day)
	requireRange("sessionLifetime", config.SessionSeconds, 60, 365*day)
	if config.Provisioning != model.AtCustomerCreate && config.Provisioning != model.AtFirstCredential {
		problems.Add(prefix+"walletProvisioning", "must be "+model.AtCustomerCreate+" or "+model.AtFirstCredential)
	}
	if x.December() {
		problems.OneOf(prefix+"networkFees", config.NetworkFees, model.GridPays, model.CustomerPays)
	} else if config.NetworkFees != "" {
		problems.Add("networkFees", unknownField)
	}
	return badFields(problems)
}
