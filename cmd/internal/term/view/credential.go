package view

import (
	"cmp"
	"strings"

	"gridauth/cmd/internal/term/ui"
	"gridauth/pkg/grid"
)

// NoBackup is the warning for an account with one credential.
const NoBackup = "No backup credential: losing this one locks the customer out."

// NoWallet is the notice for an account with no credential.
const NoWallet = "The account has no wallet yet. Its first credential makes one, and takes no login."

// Alone reports whether the owner has just one way to log in.
func Alone(credentials []grid.Credential) bool {
	count := 0
	for _, c := range credentials {
		if c.Owners() {
			count++
		}
	}
	return count == 1
}

// Credential names a credential in a sentence.
func Credential(c grid.Credential) string {
	name := strings.TrimSpace(string(c.Type) + " " + c.Nickname)
	if c.AdminReference != "" {
		name += " of administrator " + c.AdminReference
	}
	if !c.Active() {
		name += " (" + c.Status + ")"
	}
	return name
}

// Customer names a customer by name and contact address, or by id if they have neither.
func Customer(c grid.Customer) string {
	name := c.Name()
	contact := cmp.Or(c.Email, c.PhoneNumber)
	if name != "" && contact != "" {
		return name + ", " + contact
	}
	return cmp.Or(name, contact, c.PlatformCustomerID, c.ID)
}

// Address returns where a customer gets the codes for a type of credential: a phone number or an email address.
func Address(c grid.Customer, t grid.CredentialType) string {
	if t == grid.SMSOTP {
		return c.PhoneNumber
	}
	return c.Email
}

// CredentialLabel names a credential with its date and short id, to tell it from others of the same name.
func CredentialLabel(c grid.Credential) string {
	return Credential(c) + Mark("added", c.CreatedAt, c.ID)
}

// CredentialTable lists credentials.
func CredentialTable(u *ui.UI, credentials []grid.Credential) ui.Table {
	t := ui.Table{
		Headings: []string{"ID", "TYPE", "NICKNAME", "ADDED", "ADMINISTRATOR", "STATUS"},
		Whole:    []int{0},
		Empty:    NoWallet,
	}
	for _, c := range credentials {
		row := []string{c.ID, string(c.Type), c.Nickname, When(u, c.CreatedAt), c.AdminReference, c.Status}
		t.Rows = append(t.Rows, row)
	}
	return dropEmptyLastColumns(t, 4)
}
