package model

import "time"

// MaxAmount is the most that a quote may send or a seed may give, in millionths of a USDB.
const MaxAmount = 9_000_000_000_000_000

// There is one rate: a USDB buys a dollar, after a fixed fee. These amounts are in millionths of a USDB.
const (
	PerCent = 10_000
	// QuoteFee is part of what a quote sends.
	QuoteFee = 25 * PerCent
)

// CentsFor returns what a bank account receives when a quote sends an amount.
func CentsFor(sending int64) int64 {
	return max(sending-QuoteFee, 0) / PerCent
}

// QuoteLife is how long a quote may be paid.
const QuoteLife = 5 * time.Minute

// The failureReason of a payment that never left, and of one that the bank sent back.
const (
	ExecutionFailed = "QUOTE_EXECUTION_FAILED"
	PayoutReturned  = "PAYOUT_RETURNED"
)

// A Quote pays from a Global Account to a bank account. Before December2026 it
// may have no destination and no amounts. Amounts are in a currency's smallest unit.
type Quote struct {
	ID          string       `json:"id"`
	Status      string       `json:"status"`
	CreatedAt   time.Time    `json:"createdAt"`
	ExpiresAt   time.Time    `json:"expiresAt"`
	Destination *Destination `json:"destination,omitempty"`
	Sending     int64        `json:"totalSendingAmount,omitempty"`
	Receiving   int64        `json:"totalReceivingAmount,omitempty"`
	NetworkFee  int64        `json:"networkFee,omitempty"`
	Description string       `json:"description,omitempty"`
	ExecutedAt  time.Time    `json:"executedAt,omitzero"`
	// DueAt is when the status changes next by the clock, if it is on the store's schedule.
	DueAt time.Time `json:"dueAt,omitzero"`
	// UpdatedAt is when the status last changed. It is zero in a quote that was seeded, or stored without it.
	UpdatedAt     time.Time `json:"updatedAt,omitzero"`
	FailureReason string    `json:"failureReason,omitempty"`
	// Currency is that of the source account, and is empty for USDB.
	Currency string `json:"currency,omitempty"`
}

// Cost is all that leaves the wallet when the quote is paid.
func (q *Quote) Cost() int64 {
	return q.Sending + q.NetworkFee
}

// StatusAt returns the quote's status, which is EXPIRED once it is too late to pay.
func (q *Quote) StatusAt(now time.Time) string {
	if q.Status == "PENDING" && !now.Before(q.ExpiresAt) {
		return "EXPIRED"
	}
	return q.Status
}

// A Destination is where a quote pays to.
type Destination struct {
	Type      string `json:"destinationType"`
	AccountID string `json:"accountId"`
	Rail      string `json:"paymentRail,omitempty"`
}

// A BankAccount is an external account in USD, the only kind that the emulator has.
type BankAccount struct {
	ID     string `json:"id"`
	Status string `json:"status"`
	BankDetails
}

// BankNumberOf returns the number of the bank account that a quote pays to, if it is one of the customer's.
func (a *Account) BankNumberOf(quote *Quote) string {
	for _, bank := range a.BankAccounts {
		if quote.Destination != nil && bank.ID == quote.Destination.AccountID {
			return bank.Info.Number
		}
	}
	return ""
}

// BankDetails are what a client sends to add a bank account.
type BankDetails struct {
	CustomerID     string   `json:"customerId"`
	Currency       string   `json:"currency"`
	PlatformID     string   `json:"platformAccountId,omitempty"`
	Ownership      string   `json:"ownershipType,omitempty"`
	DefaultDeposit bool     `json:"defaultUmaDepositAccount,omitempty"`
	Info           BankInfo `json:"accountInfo"`
}

// BankInfo is the accountInfo of a USD account.
type BankInfo struct {
	Type                string   `json:"accountType"`
	Number              string   `json:"accountNumber"`
	Routing             string   `json:"routingNumber"`
	Rails               []string `json:"paymentRails"`
	Beneficiary         Object   `json:"beneficiary"`
	Kind                string   `json:"bankAccountType,omitempty"`
	Bank                string   `json:"bankName,omitempty"`
	Note                string   `json:"fiToFiInformation,omitempty"`
	Intermediary        string   `json:"intermediaryBankName,omitempty"`
	IntermediaryRouting string   `json:"intermediaryRoutingNumber,omitempty"`
}
