package simulation

import (
	"bytes"
	"fmt"
	"net/http"
	"slices"
	"time"

	"gridauth/pkg/auth"
)

// invoiceAmount is what each quote sends.
const invoiceAmount = 5_000_000

func hasMoney(w *world) bool { return w.truth.now().balance >= invoiceAmount }

func paymentFact(quote string) fact { return fact{kind: payment, name: quote} }

// anyQuote is usually a new one. The operator may be slow to pay it, or forget having tried an earlier one.
func anyQuote(w *world) []string {
	if quotes := oneOf(w, w.operator.invoices...); quotes != nil && w.chance(0.25) {
		return []string{quotes[len(quotes)-1]}
	}
	id := w.operator.newInvoice()
	w.wait(oneOf(w, 0, 0, 0, 0, 4*time.Minute+45*time.Second, 6*time.Minute))
	return []string{id}
}

// newInvoice returns the first quote for a new debt.
func (o *operator) newInvoice() string {
	o.invoices = append(o.invoices, nil)
	return o.newQuote(len(o.invoices) - 1)
}

func (o *operator) newQuote(invoice int) string {
	id := o.w.truth.newQuote(o.bankAccount)
	o.w.story.tell("the operator makes %s for invoice %d", id, invoice+1)
	o.invoices[invoice] = append(o.invoices[invoice], id)
	return id
}

// newQuote makes a quote from the wallet, and follows it from then on.
func (t *truth) newQuote(bankAccount string) string {
	body := fmt.Sprintf(`{
		"source": {"sourceType": "ACCOUNT", "accountId": %q},
		"destination": {"destinationType": "ACCOUNT", "accountId": %q},
		"lockedCurrencySide": "SENDING", "lockedCurrencyAmount": %d}`, t.accountID, bankAccount, invoiceAmount)
	id := decode[object](t.w, t.call(http.MethodPost, "/quotes", body)).ID
	t.quotes = append(t.quotes, id)
	t.observe()
	return id
}

// replaceQuote pays a quote's debt with a new one, unless another process's hint has led to that already.
func (o *operator) replaceQuote(quote string) {
	invoice := slices.IndexFunc(o.invoices, func(quotes []string) bool { return quotes[len(quotes)-1] == quote })
	if invoice >= 0 {
		o.w.met.add("hint", hintNewQuote)
		o.pursue([]string{"quote", "execute", o.newQuote(invoice)})
	}
}

func claimsPayment(r *run) {
	quote := r.words[2]
	paid := paymentFact(quote)
	details := r.failure.Details
	saysPaidBefore := details.Status == "COMPLETED" || details.Status == "PROCESSING"
	switch {
	case r.saysDone():
		r.saysHolds(paid)
	case saysPaidBefore:
		if !r.w.truth.now().has(paid) || details.TransactionID == "" || r.failure.Code != "QUOTE_NOT_EXECUTABLE" {
			r.fail(finding{check: checkDone, fact: paid, detail: "it calls the quote paid, wrongly or without details"})
		}
	case r.w.truth.states[r.first].has(paid) && !r.disturbed:
		r.fail(finding{check: checkPaid, fact: paid, detail: "it does not say that the quote was paid"})
	}

	entries := r.w.history.payments(quote)
	if (r.saysDone() || saysPaidBefore) && count(entries, auth.Done) == 0 {
		r.fail(finding{check: checkHistory, fact: paid, detail: "it was seen as paid, and has no entry that is done"})
	}
	r.checkDoubtsAreNamed()
}

// checkPaymentEntry checks a payment that the history has come to call done.
func (r *run) checkPaymentEntry(quote string) {
	paid := paymentFact(quote)
	if !r.w.truth.now().has(paid) {
		r.fail(finding{check: checkDone, fact: paid, detail: "the history calls it paid"})
	}
	if count(r.w.history.payments(quote), auth.Done) > 1 {
		r.fail(finding{check: checkHistory, fact: paid, detail: "it has more than one entry that is done"})
	}
}

// checkDoubtsAreNamed checks that a run which paid told of each earlier payment that went, and is still unknown.
func (r *run) checkDoubtsAreNamed() {
	paysNow := slices.ContainsFunc(r.writes, func(sent *request) bool { return sent.action() == "quote execute" })
	if !paysNow || r.exit == exitKilled {
		return
	}
	for _, quote := range r.w.truth.states[r.first].names(payment) {
		isUnknown := count(r.w.history.payments(quote), auth.Done) == 0 && !slices.Contains(r.w.thief.quotes, quote)
		if quote != r.words[2] && isUnknown && !bytes.Contains(r.stderr, []byte(quote[len(quote)-6:])) {
			r.fail(finding{check: checkPaid, fact: paymentFact(quote), detail: "it is unknown, and was not named"})
		}
	}
}

// checkInvoices checks that obeying the hints has paid no debt twice.
func (o *operator) checkInvoices() {
	truth := o.w.truth
	for _, r := range o.runs {
		if !advisesNewQuote(r.failure.Hint) {
			continue
		}
		if paid := paymentFact(r.words[2]); truth.now().has(paid) {
			r.fail(finding{check: checkPaid, fact: paid, detail: "it advised a new quote, and this one is paid"})
		}
	}
	var owed int64
	for _, quotes := range o.invoices {
		if slices.ContainsFunc(quotes, func(id string) bool { return truth.now().has(paymentFact(id)) }) {
			owed += invoiceAmount
		}
	}
	stolen := filter(o.w.thief.quotes, func(id string) bool { return truth.now().has(paymentFact(id)) })
	spent := truth.states[0].balance - truth.now().balance - int64(len(stolen))*invoiceAmount
	if spent != owed {
		o.w.problems = append(o.w.problems, fmt.Sprintf("%q is broken: %d was spent on debts of %d", checkPaid, spent, owed))
	}
}
