package emulator

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"time"
)

// seededAccounts returns the accounts of the origin's seed file. Their sessions begin now.
func seededAccounts(origin modelOrigin, now time.Time) ([]*modelAccount, error) {
	if origin.Seed == "" {
		return nil, nil
	}
	entries, err := readAccounts(origin.Seed)
	if err != nil {
		return nil, err
	}
	var accounts []*modelAccount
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
func buildAccount(e accountEntry, protocol modelProtocol, name string, now time.Time) (*modelAccount, error) {
	customer := modelCustomer{
		ID:         seedFixedID("Customer", name),
		Type:       cmp.Or(e.constant("customerType"), modelIndividual),
		PlatformID: cmp.Or(e.text("platformCustomerId"), name),
		Email:      e.text("email"),
		Phone:      e.text("phoneNumber"),
		FullName:   e.text("fullName"),
	}
	balance, ok := e.number("balance", modelMaxAmount)
	var problems modelFieldErrors
	problems.CheckCustomer(customer, protocol)
	problems.Require(ok, "balance", "must be a whole number of millionths of a USDB, such as 12500000 for 12.50")
	if problems != nil {
		return nil, e.firstError(problems)
	}
	if customer.Type == modelBusiness {
		legalName, err := json.Marshal(cmp.Or(customer.FullName, customer.PlatformID))
		if err != nil {
			return nil, err
		}
		customer.Business = modelObject{"legalName": legalName}
	}

	account := modelNewAccount(seedFixedID("InternalAccount", name), customer, epoch())
	account.Balance = balance
	if customer.Email != "" {
		account.Provision(seedFixedID("AuthMethod", name))
	}
	if err := addCredentials(account, e.credentials, protocol, name, now); err != nil {
		return nil, err
	}

	// Only December2026 has accounts with no wallet. Any wallet has a credential of its owner.
	needsOwner := account.HasWallet() || protocol != modelDecember2026
	if needsOwner && !slices.ContainsFunc(account.Credentials, (*modelCredential).IsOwners) {
		return nil, errorAtLine(e.lineOf("credentials"),
			"the account needs an email, or a credential that is the owner's")
	}
	return account, nil
}

// addCredentials gives an account the credentials that its entry lists, and their sessions.
func addCredentials(
	account *modelAccount, entries []entry, protocol modelProtocol, accountName string, now time.Time,
) error {
	// The customer's email has already given the account an EMAIL_OTP credential. The
	// owner's first entry of that type describes that one, and does not add another.
	fromEmail := account.OwnersCredential(modelEmailOTP)

	for i, e := range entries {
		name := fmt.Sprintf("%s-%d", accountName, i+1)
		credential, err := buildCredential(e, protocol, account, name)
		if err != nil {
			return err
		}
		switch {
		case fromEmail != nil && credential.Type == modelEmailOTP && credential.IsOwners():
			fromEmail.Nickname = credential.Nickname
			credential = fromEmail
			fromEmail = nil
		case isDuplicate(account, credential):
			return errorAtLine(e.lineOf("type"), "the account already has this %s credential", credential.Type)
		default:
			account.AddCredential(credential, seedFixedID("AuthMethod", name), epoch())
		}

		sessions, _ := e.number("sessions", maxSessions) // buildCredential has checked it.
		for n := range sessions {
			id := seedFixedID("Session", fmt.Sprintf("%s-%d", name, n))
			const noKey = "" // Nobody can stamp with a seeded session.
			session := modelNewSession(id, credential, noKey, now, modelDefaultSessionLife)
			account.Sessions = append(account.Sessions, session)
		}
	}
	return nil
}

func isDuplicate(account *modelAccount, credential *modelCredential) bool {
	switch credential.Type {
	case modelEmailOTP, modelSMSOTP:
		return account.GetsCodesAt(account.ContactOf(credential))
	case modelOAuth:
		return account.HasIdentity(*credential.Identity)
	case modelEVMWallet:
		return account.HasEVMAddress(credential.Address)
	default:
		return false
	}
}
