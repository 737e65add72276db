package seed

import (
	"cmp"
	"encoding/json"
	"fmt"

	"gridauth/pkg/emulator/internal/model"
)

// addBankAccounts gives an account the bank accounts that its entry lists. They are in the customer's own name.
func addBankAccounts(account *model.Account, entries []entry, accountName string) error {
	fullName, err := json.Marshal(cmp.Or(account.Customer.FullName, account.Customer.PlatformID))
	if err != nil {
		return err
	}
	beneficiary := model.Object{"beneficiaryType": json.RawMessage(`"INDIVIDUAL"`), "fullName": fullName}
	if account.Customer.Type == model.Business {
		beneficiary = model.Object{"beneficiaryType": json.RawMessage(`"BUSINESS"`), "legalName": fullName}
	}
	for i, e := range entries {
		info := model.BankInfo{
			Type:        "USD_ACCOUNT",
			Number:      cmp.Or(e.text("accountNumber"), "1234567890"),
			Routing:     cmp.Or(e.text("routingNumber"), "021000021"),
			Rails:       []string{"ACH"},
			Beneficiary: beneficiary,
		}
		var problems model.FieldErrors
		problems.CheckBankNumbers("", info)
		if problems != nil {
			return e.firstError(problems)
		}
		account.BankAccounts = append(account.BankAccounts, &model.BankAccount{
			ID:          FixedID("ExternalAccount", fmt.Sprintf("%s-%d", accountName, i+1)),
			Status:      "ACTIVE",
			BankDetails: model.BankDetails{CustomerID: account.Customer.ID, Currency: "USD", Info: info},
		})
	}
	return nil
}
