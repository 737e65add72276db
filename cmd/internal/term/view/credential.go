package view

import (
	"cmp"
	"slices"
	"strings"

	"gridauth/cmd/internal/term/ui"
	"gridauth/pkg/grid"
)

// NoBackup is the warning for an account with one credential.
const NoBackup = "No backup credential: losing this one locks the customer out."

// NoWallet is said of an account with no credential.
const NoWallet = "The account has no wallet yet. Its first credential makes one, and takes no login."

// Alone reports whether the owner has just one way to log in.
func Alone(credentials []grid.Credential) bool {
	return len(slices.DeleteFunc(slices.Clone(credentials), func(c grid.Credential) bool { return !c.Owners() })) == 1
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

// Customer names a customer as they would be known on the phone.
func Customer(c grid.Customer) string {
	parts := []string{c.Name(), cmp.Or(c.Email, c.PhoneNumber)}
	return cmp.Or(strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), ", "), c.PlatformCustomerID, c.ID)
}

// Address is where a customer gets the codes of a type of credential.
func Address(c grid.Customer, t grid.CredentialType) string {
	if t == grid.SMSOTP {
		return c.PhoneNumber
	}
	return c.Email
}

// CredentialLabel names a credential so that it differs from any look-alike.
func CredentialLabel(c grid.Credential) string {
	return Credential(c) + Mark("added", c.CreatedAt, c.ID)
}

// CredentialTable lists credentials.
func CredentialTable(u *ui.UI, credentials []grid.Credential) ui.Table {
	t := ui.Table{Headings: []string{"ID", "TYPE", "NICKNAME", "ADDED", "ADMINISTRATOR", "STATUS"}, Whole: []int{0}, Empty: NoWallet}
	for _, c := range credentials {
		t.Rows = append(t.Rows, []string{c.ID, string(c.Type), c.Nickname, When(u, c.CreatedAt), c.AdminReference, c.Status})
	}
	return trimmed(t, 4)
}
