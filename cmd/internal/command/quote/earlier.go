package quote

import (
	"context"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/auth"
)

// nameEarlierPayments tells of each payment from the account whose outcome was unknown
// when its command ended. The quote that is about to be paid may be for the same debt.
func nameEarlierPayments(ctx context.Context, a *account.Account, quoteID string) error {
	earlier, err := a.EarlierPayments(ctx, quoteID)
	for _, p := range earlier {
		what := p.QuoteID + ", tried " + view.Duration(a.Client.Now().Sub(p.At)) + " ago"
		if p.Quote.ID != "" {
			what += ", of " + view.Amount(p.Quote.SendingAmount, p.Quote.SendingCurrency) + " to " + destination(p.Quote)
		}
		switch p.Outcome {
		case auth.Done:
			a.UI.Warn("an earlier payment that was unknown has been paid: " + what)
		case auth.Unknown:
			a.UI.Warn("an earlier payment is still unknown, and may have been paid or may yet be: " + what)
		default:
			a.UI.Warn("an earlier payment that was unknown has not been paid, and will not be: " + what)
		}
	}
	return err
}
