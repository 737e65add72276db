package seed

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"gridauth/pkg/emulator/internal/model"
)

// seededAccounts returns the accounts of the origin's seed file. Their sessions begin now.
func seededAccounts(origin model.Origin, now time.Time) ([]*model.Account, error) {
	if origin.Seed == "" {
		return nil, nil
	}
	entries, err := readAccounts(origin.Seed)
	if err != nil {
		return nil, err
	}
	var accounts []*model.Account
	lineOfID := map[string]int{}
	for i, e := range entries {
		account, err := buildAccount(e, origin.Protocol, fmt.Sprintf("seed%d", i+1), now)
		if err != nil {
			return nil, err
		}
		id := account.Customer.PlatformID
		line := e.lineOf("platformCustomerId")
		if isGeneratedName(id, origin.Accounts) {
			return nil, errorAtLine(line, "the emulator starts with a customer %q of its own", id)
		}
		if earlier, taken := lineOfID[id]; taken {
			return nil, errorAtLine(line, "the platformCustomerId %q is also on line %d", id, earlier)
		}
		lineOfID[id] = line
		accounts = append(accounts, account)
	}
	return accounts, nil
}

// buildAccount makes the account of an entry. Its ids are derived from name, which is its place in the file.
func buildAccount(e accountEntry, protocol model.Protocol, name string, now time.Time) (*model.Account, error) {
	customer := model.Customer{
		ID:         FixedID("Customer", name),
		Type:       cmp.Or(e.constant("customerType"), model.Individual),
		PlatformID: cmp.Or(e.text("platformCustomerId"), name),
		Email:      e.text("email"),
		Phone:      e.text("phoneNumber"),
		FullName:   e.text("fullName"),
	}
	balance, ok := e.number("balance", model.MaxAmount)
	var problems model.FieldErrors
	problems.CheckCustomer(customer, protocol)
	problems.Require(ok, "balance", "must be a whole number of millionths of a USDB, such as 12500000 for 12.50")
	if problems != nil {
		return nil, e.firstError(problems)
	}
	if customer.Type == model.Business {
		legalName, err := json.Marshal(cmp.Or(customer.FullName, customer.PlatformID))
		if err != nil {
			return nil, err
		}
		customer.Business = model.Object{"legalName": legalName}
	}

	account := model.NewAccount(FixedID("InternalAccount", name), customer, epoch())
	account.Balance = balance
	if customer.Email != "" {
		account.Provision(FixedID("AuthMethod", name))
	}
	if err := addCredentials(account, e.credentials, protocol, name, now); err != nil {
		return nil, err
	}

	// Only December2026 has accounts with no wallet. Any wallet has a credential of its owner.
	needsOwner := account.HasWallet() || protocol != model.December2026
	if needsOwner && !slices.ContainsFunc(account.Credentials, (*model.Credential).IsOwners) {
		return nil, errorAtLine(e.lineOf("credentials"),
			"the account needs an email, or a credential that is the owner's")
	}
	return account, nil
}

// addCredentials gives an account the credentials that its entry lists, and their sessions.
func addCredentials(
	account *model.Account, entries []entry, protocol model.Protocol, accountName string, now time.Time,
) error {
	// The customer's email has already given the account an EMAIL_OTP credential. The
	// owner's first entry of that type describes that one, and does not add another.
	fromEmail := account.OwnersCredential(model.EmailOTP)

	for i, e := range entries {
		name := fmt.Sprintf("%s-%d", accountName, i+1)
		credential, err := buildCredential(e, protocol, account, name)
		if err != nil {
			return err
		}
		switch {
		case fromEmail != nil && credential.Type == model.EmailOTP && credential.IsOwners():
			fromEmail.Nickname = credential.Nickname
			credential = fromEmail
			fromEmail = nil
		case isDuplicate(account, credential):
			return errorAtLine(e.lineOf("type"), "the account already has this %s credential", credential.Type)
		default:
			account.AddCredential(credential, FixedID("AuthMethod", name), epoch())
		}

		sessions, _ := e.number("sessions", maxSessions) // buildCredential has checked it.
		for n := range sessions {
			id := FixedID("Session", fmt.Sprintf("%s-%d", name, n))
			const noKey = "" // Nobody can stamp with a seeded session.
			session := model.NewSession(id, credential, noKey, now, model.DefaultSessionLife)
			account.Sessions = append(account.Sessions, session)
		}
	}
	return nil
}

func isDuplicate(account *model.Account, credential *model.Credential) bool {
	switch credential.Type {
	case model.EmailOTP, model.SMSOTP:
		return account.GetsCodesAt(account.ContactOf(credential))
	case model.OAuth:
		return account.HasIdentity(*credential.Identity)
	case model.EVMWallet:
		return account.HasEVMAddress(credential.Address)
	default:
		return false
	}
}
