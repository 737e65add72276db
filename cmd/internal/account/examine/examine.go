// Package examine answers whether a customer is safe: who can sign for their
// wallet, where their codes go, and what money has left.
//
// [Wallet] reads all that side by side, and returns [Findings]: plain values,
// with whatever it could not check. It takes only a client, and writes nothing.
// [Findings.Verdict] judges them with no I/O. "accounts show", "accounts audit"
// and "lockdown" all use it.
//
// No list shows an export, so no examination can rule one out.
package examine

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/account/signers"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

// A Subject says whose wallet to examine. What has just been read need not be read again.
type Subject struct {
	// CustomerID is empty if it is not known. Then only the signers of AccountIDs can be checked.
	CustomerID string
	// AccountIDs are the wallet's accounts, as far as they are known. There is at least one.
	AccountIDs []string
	// Accounts, if set, are all of them as Grid has just listed them.
	Accounts []grid.Account
	// Customer, if it has an id, has just been read.
	Customer grid.Customer
	// Spending, if set, returns the result of a [ReadSpending] that has already been begun, for the same time.
	Spending func() Spending
	// OnFile is the contact that the desk has for the customer. Either part may be empty.
	OnFile grid.Contact
}

// Findings are what one examination found.
type Findings struct {
	// Snapshot has the signers, the accounts and the customer. A part that is not checked is empty.
	signers.Snapshot
	// Payments moved money out of the wallet since the snapshot's Since, or may have. The newest is first.
	Payments []Payment
	// OnFile is the subject's.
	OnFile grid.Contact

	// errs says why each part that was not checked was not.
	errs map[Part]error
}

// A Part is one of the checks of an examination.
type Part string

// The parts, in the order that they are reported.
const (
	Credentials   Part = "credentials"
	Sessions      Part = "sessions"
	DelegatedKeys Part = "delegatedKeys"
	Accounts      Part = "accounts"
	Contact       Part = "contact"
	Payments      Part = "payments"
)

// Everything stands for all the parts, where there was no wallet to examine.
const Everything Part = "everything"

var errNoCustomer = errors.New("the account's customer is not known")

// Wallet examines a wallet for what has happened since a time, by Grid's clock.
func Wallet(ctx context.Context, client *grid.Client, subject Subject, since time.Time) Findings {
	f := Findings{OnFile: subject.OnFile}
	f.Since = since
	f.Accounts = subject.Accounts
	f.Customer = subject.Customer

	var (
		reading                             sync.WaitGroup
		transactions                        []grid.Transaction
		accountsErr, contactErr, paymentErr error
	)
	ofCustomer := func(needed bool, err *error, read func() error) {
		switch {
		case !needed:
		case subject.CustomerID == "":
			*err = errNoCustomer
		default:
			reading.Go(func() { *err = read() })
		}
	}
	ofCustomer(f.Accounts == nil, &accountsErr, func() (err error) {
		f.Accounts, err = readAccounts(ctx, client, subject)
		return err
	})
	ofCustomer(f.Customer.ID == "", &contactErr, func() (err error) {
		f.Customer, err = client.Customer(ctx, subject.CustomerID)
		return err
	})
	ofCustomer(true, &paymentErr, func() error {
		var spending Spending
		if subject.Spending != nil {
			spending = subject.Spending()
		} else {
			spending = ReadSpending(ctx, client, subject.CustomerID, since)
		}
		transactions = spending.transactions
		return spending.err
	})
	lists := auth.ReadLists(ctx, client, subject.AccountIDs)
	reading.Wait()

	// Grid may list a signer under only one account, so the lists must cover any that has just come to light.
	others := resolve.Where(f.AccountIDs(), func(id string) bool { return !slices.Contains(subject.AccountIDs, id) })
	if len(others) > 0 {
		lists = lists.With(auth.ReadLists(ctx, client, others))
	}

	f.At = client.Now().UTC().Truncate(time.Second)
	f.errs = map[Part]error{Accounts: accountsErr, Contact: contactErr, Payments: paymentErr}
	f.takeLists(lists)
	f.Payments = paymentsFrom(slices.Concat(subject.AccountIDs, others), transactions)
	return f
}

// readAccounts lists the wallet's accounts. A list that lacks the one in hand is not the wallet's.
func readAccounts(ctx context.Context, client *grid.Client, subject Subject) ([]grid.Account, error) {
	known := subject.AccountIDs[0]
	accounts, err := auth.ReadWallet(ctx, client, subject.CustomerID, known)
	if err == nil && !slices.ContainsFunc(accounts, func(a grid.Account) bool { return a.ID == known }) {
		return nil, auth.UnknownAccount(known)
	}
	return accounts, err
}

// Spending is what has left any of a customer's accounts, as far as that could be read.
type Spending struct {
	transactions []grid.Transaction
	err          error
}

// ReadSpending makes the one check that needs only the customer's id. It reads every page.
func ReadSpending(ctx context.Context, client *grid.Client, customerID string, since time.Time) Spending {
	var spending Spending
	for t, err := range client.Transactions(ctx, customerID, since) {
		spending.err = err
		if err == nil && t.TookMoney() {
			spending.transactions = append(spending.transactions, t)
		}
	}
	return spending
}

func (f *Findings) takeLists(lists auth.Lists) {
	f.Credentials = lists.Credentials
	f.Active = lists.Sessions
	f.Keys = lists.Keys
	f.errs[Credentials] = lists.CredentialsErr
	f.errs[Sessions] = lists.SessionsErr
	f.errs[DelegatedKeys] = lists.KeysErr
}

// Err says why a part was not checked, and is nil if it was. A Grid that has no delegated keys has none to check.
func (f Findings) Err(part Part) error {
	if part == DelegatedKeys && errors.Is(f.errs[part], grid.ErrUnsupported) {
		return nil
	}
	return f.errs[part]
}
