package seed

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"gridauth/pkg/emulator/internal/model"
)

// A builder makes the accounts of one start.
type builder struct {
	origin   model.Origin
	platform *model.Platform
	// now is when seeded sessions begin, and what an age counts back from.
	now time.Time
}

// buildAll returns the platform, with the accounts and the transactions of a seed file.
func (b builder) buildAll(entries []accountEntry) (*model.Snapshot, error) {
	seeded := &model.Snapshot{Platform: *b.platform}
	taken := takenIDs{}
	for i, e := range entries {
		account, transactions, err := b.build(e, fmt.Sprintf("seed%d", i+1))
		if err != nil {
			return nil, err
		}
		id := account.Customer.PlatformID
		if isGeneratedName(id, b.origin.Accounts) {
			line := e.lineOf("platformCustomerId")
			return nil, errorAtLine(line, "the emulator starts with a customer %q of its own", id)
		}
		if err := taken.add(e, id); err != nil {
			return nil, err
		}
		seeded.Accounts = append(seeded.Accounts, account)
		seeded.Transactions = append(seeded.Transactions, transactions...)
	}
	return seeded, nil
}

// build makes the account of an entry, and its transactions. Their ids are derived from name.
func (b builder) build(e accountEntry, name string) (*model.Account, []*model.Transaction, error) {
	account, err := b.buildAccount(e, name)
	if err != nil {
		return nil, nil, err
	}
	transactions, err := b.buildTransactions(account, e.transactions, name)
	return account, transactions, err
}

func (b builder) buildAccount(e accountEntry, name string) (*model.Account, error) {
	customer := model.Customer{
		ID:         FixedID("Customer", name),
		Type:       cmp.Or(e.constant("customerType"), model.Individual),
		PlatformID: cmp.Or(e.text("platformCustomerId"), name),
		Email:      e.text("email"),
		Phone:      e.text("phoneNumber"),
		FullName:   e.text("fullName"),
	}
	var problems model.FieldErrors
	problems.CheckCustomer(customer, b.platform.Protocol)
	balance := e.balance(model.USDB, &problems)
	blocked := e.blocked(&problems)
	created := e.createdAt(epoch(), b.now, &problems)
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

	account := model.NewAccount(FixedID("InternalAccount", name), customer, created)
	b.openCurrencies(account)
	account.Balance = balance
	account.Blocked = blocked
	if customer.Email != "" {
		account.Provision(FixedID("AuthMethod", name))
	}
	if err := b.addCredentials(account, e.credentials, name); err != nil {
		return nil, err
	}

	// Only December2026 has accounts with no wallet. Any wallet has a credential of its owner.
	needsOwner := account.HasWallet() || !b.platform.December()
	if needsOwner && !slices.ContainsFunc(account.Credentials, (*model.Credential).IsOwners) {
		return nil, errorAtLine(e.lineOf("credentials"),
			"the account needs an email, or a credential that is the owner's")
	}
	if err := addBankAccounts(account, e.bankAccounts, name); err != nil {
		return nil, err
	}
	if err := b.addCards(account, e.cards, name); err != nil {
		return nil, err
	}
	if err := b.addAgents(account, e.agents, name); err != nil {
		return nil, err
	}
	if err := b.addDelegatedKeys(account, e.delegatedKeys, name); err != nil {
		return nil, err
	}
	if err := b.fillCurrencies(account, e.currencies); err != nil {
		return nil, err
	}
	return account, nil
}

// addCredentials gives an account the credentials that its entry lists, and their sessions.
func (b builder) addCredentials(account *model.Account, entries []entry, accountName string) error {
	// The customer's email has already given the account an EMAIL_OTP credential. The
	// owner's first entry of that type describes that one, and does not add another.
	fromEmail := account.OwnersCredential(model.EmailOTP)

	for i, e := range entries {
		name := fmt.Sprintf("%s-%d", accountName, i+1)
		credential, err := b.buildCredential(e, account, name)
		if err != nil {
			return err
		}
		switch {
		case fromEmail != nil && credential.Type == model.EmailOTP && credential.IsOwners():
			fromEmail.Nickname = credential.Nickname
			fromEmail.AccountID = credential.AccountID
			fromEmail.CreatedAt = credential.CreatedAt
			fromEmail.UpdatedAt = credential.CreatedAt
			credential = fromEmail
			fromEmail = nil
		case isDuplicate(account, credential):
			return errorAtLine(e.lineOf("type"), "the account already has this %s credential", credential.Type)
		default:
			account.AddCredential(credential, FixedID("AuthMethod", name), credential.CreatedAt)
		}

		sessions, _ := e.number("sessions", maxSessions) // buildCredential has checked it.
		for n := range sessions {
			id := FixedID("Session", fmt.Sprintf("%s-%d", name, n))
			const noKey = "" // Nobody can stamp with it, unless it is given one.
			session := model.NewSession(id, credential, noKey, b.now, b.platform.WalletConfig().SessionLife())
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
