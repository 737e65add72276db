package view

import (
	"strings"

	"gridauth/cmd/internal/ui"
	"gridauth/pkg/grid"
)

// NoBackup is the warning for an account with one credential.
const NoBackup = "No backup credential: losing this one locks the customer out."

// Credential names a credential in a sentence.
func Credential(c grid.Credential) string {
	return strings.TrimSpace(string(c.Type) + " " + c.Nickname)
}

// CredentialLabel names a credential in a picker.
func CredentialLabel(c grid.Credential) string { return Credential(c) + " (" + Tag(c.ID) + ")" }

// CredentialTable lists credentials.
func CredentialTable(u *ui.UI, credentials []grid.Credential) ui.Table {
	t := ui.Table{Headings: []string{"ID", "TYPE", "NICKNAME", "ADDED"}, Whole: []int{0}}
	for _, c := range credentials {
		t.Rows = append(t.Rows, []string{c.ID, string(c.Type), c.Nickname, When(u, c.CreatedAt)})
	}
	return t
}
