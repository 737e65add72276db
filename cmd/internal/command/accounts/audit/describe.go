package audit

import (
	"cmp"
	"slices"
	"strings"

	"gridauth/cmd/internal/account/examine"
	"gridauth/cmd/internal/account/signers"
)

// Flags returns the flags that name the row's wallet to a command, or nil if the row names none.
func (r *Row) Flags() []string {
	switch {
	case r.CustomerID != "":
		return []string{"--customer", r.CustomerID}
	case r.AccountID != "" && r.Line == 0:
		return []string{"--account", r.AccountID}
	default:
		return nil
	}
}

// Who names the customer of a row that has been examined.
func (r *Row) Who() string {
	if r.name != "" && r.Email != "" {
		return r.name + ", " + r.Email
	}
	return r.Name()
}

// Name is the shortest thing to call that customer.
func (r *Row) Name() string {
	return cmp.Or(r.name, r.Email, r.phone, r.CustomerID, r.AccountID)
}

// Signs says in a few words why a row is flagged.
func (r *Row) Signs() string {
	has := func(codes ...string) bool {
		return slices.ContainsFunc(r.Warnings, func(w signers.Warning) bool { return slices.Contains(codes, w.Code) })
	}
	var signs []string
	if has("PAID_OUT") {
		signs = append(signs, "paid out")
	}
	if len(r.Recent) > 0 {
		signs = append(signs, "new signer")
	}
	if has("CHANGED", "CONTACT_DIFFERS") {
		signs = append(signs, "changed")
	}
	if has("ACCOUNT_BLOCKED") {
		signs = append(signs, "blocked")
	}
	return strings.Join(signs, ", ")
}

// Phone returns the number to call. The desk's comes first, since a thief may have changed Grid's.
func (r *Row) Phone() string {
	return cmp.Or(r.InFile.PhoneNumber, r.phone)
}

// Problem says what was not checked. The error of a row that names nobody already says which row it is.
func (r *Row) Problem() string {
	if r.Flags() == nil {
		return r.Error
	}
	return r.Who() + ": " + strings.Join(examine.GapLines(r.NotChecked), "; ")
}
