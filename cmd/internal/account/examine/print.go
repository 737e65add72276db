package examine

import (
	"slices"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/account/signers"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
)

// mostPayments is how many payments a screen has room for.
const mostPayments = 5

// Print prints the findings as a result.
func (f Findings) Print(u *ui.UI, a *account.Account) {
	u.Facts(f.facts(a))
	u.Linef("")
	u.Sheet(f.Sheet(u.OutIsTerminal()))
}

// Brief prints the findings ahead of a question.
func (f Findings) Brief(u *ui.UI, a *account.Account) {
	u.Brief(f.facts(a))
	u.Tell("")
	u.BriefSheet(f.Sheet(true))
	u.Tell("")
}

// facts leads the sheet.
func (f Findings) facts(a *account.Account) []ui.Fact {
	facts := f.Who(a)
	if balances := f.Balances(); len(balances) > 0 {
		facts = append(facts, ui.Fact{Label: "Balance", Value: Sum(balances)})
	}
	paidOut := PaymentLines(f.Payments)
	if len(paidOut) == 0 && f.Err(Payments) == nil {
		paidOut = []string{"nothing in the last week"}
	}
	return slices.Concat(
		facts,
		view.List("Paid out", paidOut),
		view.List("Warning", signers.General(append(f.Warnings(), f.Waiting()...), f.Owner())),
		view.List("Not checked", GapLines(f.NotChecked())),
	)
}

// PaymentLines describes the newest of payments, and counts the rest.
func PaymentLines(payments []Payment) []string {
	var lines []string
	for i, p := range payments {
		if i == mostPayments-1 && len(payments) > mostPayments {
			return append(lines, "and "+view.Count(len(payments)-i, "earlier payment")+"; --json has them all")
		}
		lines = append(lines, p.Label())
	}
	return lines
}

// GapLines describes each check that was not made.
func GapLines(gaps []Gap) []string {
	var lines []string
	for _, gap := range gaps {
		lines = append(lines, string(gap.What)+": "+gap.Reason)
	}
	return lines
}
