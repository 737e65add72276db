package model

import (
	"strings"
	"time"
)

// MaxAmount is the most that a quote may send or a seed may give, in millionths of a USDB.
const MaxAmount = 9_000_000_000_000_000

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
	// Currency is that of the source account, and is empty for USDB.
	Currency string `json:"currency,omitempty"`
}

// Cost is all that leaves the wallet when the quote is paid.
func (q *Quote) Cost() int64 {
	return q.Sending + q.NetworkFee
}

// TransactionID returns the id of the quote's transaction. An unpaid quote has one too.
func (q *Quote) TransactionID() string {
	return "Transaction:" + strings.TrimPrefix(q.ID, "Quote:")
}

// StatusAt returns PENDING, EXPIRED or COMPLETED.
func (q *Quote) StatusAt(now time.Time) string {
	switch {
	case q.Status != "PENDING":
		return "COMPLETED"
	case now.Before(q.ExpiresAt):
		return "PENDING"
	default:
		return "EXPIRED"
	}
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
