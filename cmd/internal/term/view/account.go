package view

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/charmbracelet/x/ansi"

	"gridauth/cmd/internal/term/ui"
	"gridauth/pkg/grid"
)

// An Owner is the customer whom an account belongs to. The JSON names are those of Grid's customer.
type Owner struct {
	Email              string `json:"email"`
	FullName           string `json:"fullName,omitempty"`
	PlatformCustomerID string `json:"platformCustomerId"`
	PhoneNumber        string `json:"phoneNumber,omitempty"`
	// BusinessName is businessInfo.legalName.
	BusinessName string `json:"businessName,omitempty"`
	// Since is when the customer was created, if Grid says.
	Since time.Time `json:"-"`
}

// An Account is a Global Account as it is printed.
type Account = ui.With[grid.Account, Owner]

// Owned returns an account together with its customer.
func Owned(account grid.Account, c grid.Customer) Account {
	legalName, _ := c.BusinessNames()
	owner := Owner{
		Email:              c.Email,
		FullName:           c.FullName,
		PlatformCustomerID: c.PlatformCustomerID,
		PhoneNumber:        c.PhoneNumber,
		BusinessName:       legalName,
		Since:              c.CreatedAt(),
	}
	return Account{Object: account, Extra: owner}
}

// Name returns the name of the business, or else of the person.
func (o Owner) Name() string {
	return cmp.Or(o.BusinessName, o.FullName)
}

// AccountLabel names an account by its customer.
func AccountLabel(v Account) string {
	owner := v.Extra
	contact := cmp.Or(owner.Email, owner.PhoneNumber)
	label := strings.TrimSpace(owner.Name() + " " + contact)
	return cmp.Or(label, owner.PlatformCustomerID, v.Object.CustomerID)
}

// AccountChoice names an account in a list to choose from, within 80 columns. It adds the
// short id, and the date that the customer was created if another account has the same label.
func AccountChoice(v Account, among []Account) string {
	const width = 70
	label := AccountLabel(v)
	hasSameLabel := func(other Account) bool {
		return other.Object.ID != v.Object.ID && AccountLabel(other) == label
	}
	suffix := " (" + Tag(v.Object.ID) + ")"
	if !v.Extra.Since.IsZero() && slices.ContainsFunc(among, hasSameLabel) {
		suffix = Mark("since", v.Extra.Since, v.Object.ID)
	}
	shortened := ansi.Truncate(ui.Line(label), width-ansi.StringWidth(suffix), "…")
	return strings.TrimSpace(shortened + suffix)
}

// AccountTable lists accounts. On a terminal, NAME is that of the business or the person, and is
// followed by the phone number. When piped, NAME is always the person's full name, and the name of
// the business stands in place of the phone number.
func AccountTable(u *ui.UI, views []Account) ui.Table {
	t := ui.Table{
		Headings: []string{"ID", "EMAIL", "NAME", "PLATFORM ID", "CUSTOMER", "PHONE", "CURRENCY"},
		Whole:    []int{0, 4},
		Empty:    "No Global Account matches.",
	}
	for _, v := range views {
		owner := v.Extra
		name := owner.FullName
		phoneOrBusiness := owner.BusinessName
		if u.OutIsTerminal() {
			name = owner.Name()
			phoneOrBusiness = owner.PhoneNumber
		}
		t.Rows = append(t.Rows, []string{
			v.Object.ID,
			owner.Email,
			name,
			owner.PlatformCustomerID,
			v.Object.CustomerID,
			phoneOrBusiness,
			v.Object.Currency(),
		})
	}
	return t
}
