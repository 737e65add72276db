package examine

import (
	"cmp"
	"context"
	"errors"
	"time"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/account/signers"
	"gridauth/pkg/auth"
)

// Account examines the last week of the wallet that a command is about. It adds what only this
// machine knows, such as the sessions that it holds, and gives the lists to the command's ledger.
//
// It is an error if a list of signers cannot be read, since one that is not shown would be taken for absent.
func Account(ctx context.Context, a *account.Account) (Findings, error) {
	defer a.UI.Busy("Reading the wallet")()
	searchErr := a.FindOwner(ctx)
	if errors.Is(searchErr, auth.ErrUnknownAccount) {
		return Findings{}, searchErr
	}
	subject := Subject{CustomerID: a.CustomerID(), AccountIDs: a.Covered()}

	weekAgo := func() time.Time { return a.Client.Now().Add(-signers.Week) }
	since := weekAgo()
	f := Wallet(ctx, a.Client, subject, since)
	if offset, _ := a.Client.ClockOffset(); offset != 0 && weekAgo().Sub(since).Abs() > time.Minute {
		// Only a reply tells Grid's time, and this machine's clock is far from it.
		f = Wallet(ctx, a.Client, subject, weekAgo())
	}
	f.errs[Accounts] = cmp.Or(searchErr, f.errs[Accounts])
	if f.errs[Accounts] == nil {
		f.errs[Accounts] = a.Cover(f.Accounts)
	}

	var lists auth.Lists
	lists, f.Held = a.See(ctx, f.lists())
	f.takeLists(lists)
	if err := cmp.Or(ctx.Err(), f.Err(Credentials), f.Err(Sessions), f.Err(DelegatedKeys)); err != nil {
		return Findings{}, err
	}
	if err := f.Err(Accounts); errors.Is(err, auth.ErrUnknownAccount) || (err != nil && len(f.Credentials) == 0) {
		return Findings{}, err // an unknown account has empty lists too
	}
	a.SetCustomer(f.Customer)
	return f, nil
}

func (f Findings) lists() auth.Lists {
	return auth.Lists{
		Credentials:    f.Credentials,
		CredentialsErr: f.errs[Credentials],
		Sessions:       f.Active,
		SessionsErr:    f.errs[Sessions],
		Keys:           f.Keys,
		KeysErr:        f.errs[DelegatedKeys],
	}
}
