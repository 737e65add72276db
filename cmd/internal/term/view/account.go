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

// An Owner is whose an account is, in the field names of Grid's customer.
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

// Owned is an account with its customer.
func Owned(account grid.Account, c grid.Customer) Account {
	business, _ := c.BusinessNames()
	return Account{Object: account, Extra: Owner{c.Email, c.FullName, c.PlatformCustomerID, c.PhoneNumber, business, c.CreatedAt()}}
}

// Name is a business's name, or a person's.
func (o Owner) Name() string { return cmp.Or(o.BusinessName, o.FullName) }

// AccountLabel names an account by its customer.
func AccountLabel(v Account) string {
	o := v.Extra
	return cmp.Or(strings.TrimSpace(o.Name()+" "+cmp.Or(o.Email, o.PhoneNumber)), o.PlatformCustomerID, v.Object.CustomerID)
}

// AccountChoice is an account among others in a picker. It fits 80 columns with
// its short id, and has a date too if another has the same label.
func AccountChoice(v Account, among []Account) string {
	const width = 70
	label, mark := AccountLabel(v), Tag(v.Object.ID)
	alike := func(other Account) bool { return other.Object.ID != v.Object.ID && AccountLabel(other) == label }
	if !v.Extra.Since.IsZero() && slices.ContainsFunc(among, alike) {
		mark = "since " + v.Extra.Since.Local().Format(time.DateOnly) + ", " + mark
	}
	mark = " (" + mark + ")"
	return strings.TrimSpace(ansi.Truncate(ui.Line(label), width-ansi.StringWidth(mark), "…") + mark)
}

// AccountTable lists accounts. A person sees one column of names. For a script
// NAME stays the full name, and if there is a business its name comes last.
func AccountTable(u *ui.UI, views []Account) ui.Table {
	t := ui.Table{Headings: []string{"ID", "EMAIL", "NAME", "PLATFORM ID", "CUSTOMER", "PHONE"}, Whole: []int{0, 4}, Empty: "No Global Account matches."}
	business := slices.ContainsFunc(views, func(v Account) bool { return v.Extra.BusinessName != "" })
	for _, v := range views {
		o := v.Extra
		row := []string{v.Object.ID, o.Email, o.FullName, o.PlatformCustomerID, v.Object.CustomerID}
		if u.OutIsTerminal() {
			row = append(row, o.PhoneNumber)
			row[2] = o.Name()
		} else if business {
			row = append(row, o.BusinessName)
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}
