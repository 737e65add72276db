package audit

import (
	"gridauth/cmd/internal/customers"
	"gridauth/pkg/grid"
)

// A Row is what the audit found out about one account, or about a row of a file that names none.
// A customer's accounts share one wallet, so the credentials and signers are those of all of them.
type Row struct {
	AccountID  string `json:"accountId"`
	CustomerID string `json:"customerId"`
	// Email is the customer's.
	Email    string `json:"email"`
	Currency string `json:"currency,omitempty"`
	// Types are those of the owner's credentials.
	Types []grid.CredentialType `json:"credentialTypes"`
	// NoBackup reports that the owner has a single credential. It is null if the account could not be read.
	NoBackup *bool `json:"noBackup"`
	// NoWallet reports a customer who has no credential yet.
	NoWallet bool `json:"noWallet"`
	// Admins counts the administrators.
	Admins int `json:"admins"`
	// Triage is nil if the audit looks only for backups.
	*Triage

	// Ticket is from the desk's file, if that has such a column.
	Ticket string `json:"ticket,omitempty"`
	// InFile is the address and the number that the desk's file has for the customer. Either may be empty.
	// One that is only another spelling of Grid's is spelled as Grid has it, so that the two can be compared.
	InFile grid.Contact `json:"-"`

	// Line is where a file has a row that does not name exactly one customer.
	Line int `json:"line,omitempty"`
	// Error is the text of Err, which says why the account could not be found or read.
	Error string `json:"error,omitempty"`
	Err   error  `json:"-"`

	// wallet has the ids of the accounts to read.
	wallet []string
	// listed is what Grid's lists have just said of the wallet. It is nil once the row has been read.
	listed *customers.Holder
	// waiting reports that some currency of the wallet is waiting, which shows that the wallet exists.
	waiting bool
	// unlisted is set for an id that Grid's list lacks. It is the row's error, unless the id has credentials.
	unlisted error
}

// walletKey returns a key that is the same for the rows of one wallet.
func (r *Row) walletKey() string {
	if r.CustomerID != "" {
		return r.CustomerID
	}
	return r.AccountID
}

// setError notes that the account could not be found or read.
func (r *Row) setError(err error) {
	r.Err = err
	r.Error = err.Error()
	r.NoBackup = nil
	r.NoWallet = false
}

// NewRow returns the row for a match, which [Audit.Read] then fills in.
func NewRow(match customers.Match) Row {
	row := Row{AccountID: match.AccountID, Types: []grid.CredentialType{}}
	holder := match.Holder
	switch {
	case holder == nil && match.AccountID == "":
		row.setError(match.Err)
	case holder == nil:
		row.wallet = []string{match.AccountID}
		row.unlisted = match.Err
	default:
		account := holder.Account(match.AccountID)
		if row.AccountID == "" || row.AccountID == account.ID {
			row.AccountID = account.ID
			row.Currency = account.Currency()
		}
		row.CustomerID = holder.CustomerID
		row.Email = holder.Customer.Email
		row.listed = holder
		for _, held := range holder.Accounts {
			row.wallet = append(row.wallet, held.ID)
			row.waiting = row.waiting || held.ProvisioningRequired()
		}
	}
	return row
}

// Redact takes the secrets out of the row's errors, which may quote a reply.
func (r *Row) Redact(redact func(string) string) {
	r.Error = redact(r.Error)
	if r.Triage != nil {
		for i, gap := range r.NotChecked {
			r.NotChecked[i].Reason = redact(gap.Reason)
		}
	}
}
