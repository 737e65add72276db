package customers

import (
	"context"
	"slices"
	"strings"

	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/grid"
)

// WalletToChange is [Directory.WalletOfCustomer] for a command that changes
// something. Digits alone do not count as a short id there: they are more likely a
// platform's id or a pasted code, and may end a stranger's id by chance.
func (d Directory) WalletToChange(ctx context.Context, ref string) ([]grid.Account, error) {
	views, err := d.AccountsOfCustomer(ctx, ref)
	if err != nil {
		return nil, err
	}
	typed := input.Trim(ref)
	onlyDigits := strings.Trim(typed, "0123456789") == ""
	onlyAsShortID := func(v view.Account) bool {
		endsAnID := strings.HasSuffix(v.Object.ID, typed) || strings.HasSuffix(v.Object.CustomerID, typed)
		return endsAnID && v.Extra.PlatformCustomerID != typed
	}
	if i := slices.IndexFunc(views, onlyAsShortID); onlyDigits && i >= 0 {
		const message = "no customer has the platform id %[1]s; if you mean the short id, write …%[1]s"
		hint := ui.Line("that would be " + view.AccountLabel(views[i]))
		return nil, input.Errorf(message, typed).WithHint(hint + "\nthree full stops will do too: ..." + typed)
	}
	return d.oneWallet(views, ref)
}
