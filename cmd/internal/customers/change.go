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
	found, err := d.findAccounts(ctx, ref)
	if err != nil {
		return nil, err
	}
	typed := input.Trim(input.WithoutInvisible(ref))
	end, _ := input.ShortID(ref) // it has the digits of any script as 0 to 9
	hasDots := strings.HasPrefix(typed, ".") || strings.HasPrefix(typed, "…")
	onlyDigits := !hasDots && strings.Trim(end, "0123456789") == ""
	onlyAsShortID := func(v view.Account) bool {
		endsAnID := strings.HasSuffix(v.Object.ID, end) || strings.HasSuffix(v.Object.CustomerID, end)
		return endsAnID && v.Extra.PlatformCustomerID != typed
	}
	if i := slices.IndexFunc(found.accounts, onlyAsShortID); onlyDigits && i >= 0 {
		const message = "no customer has the platform id %s; if you mean the short id, write …%s"
		hint := ui.Line("that would be " + view.AccountLabel(found.accounts[i]))
		return nil, input.Errorf(message, typed, end).WithHint(hint + "\nthree full stops will do too: ..." + end)
	}
	return d.oneWallet(ctx, found, ref)
}
