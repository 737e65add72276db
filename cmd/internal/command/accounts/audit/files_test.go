package audit

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"gridauth/pkg/emulator"
	"gridauth/pkg/grid"
)

const contactSeed = `
accounts:
  - {email: thief@example.com, phoneNumber: "+14155550123", platformCustomerId: kim}
  - {email: lee@example.com, phoneNumber: "+14155550124"}
`

func TestARowCarriesWhatTheFileSaid(t *testing.T) {
	d := newDesk(t, emulator.Config{}, contactSeed)
	rows := d.run(
		"Ticket,Email,Phone",
		",thief@example.com,",
		"4821,kim@example.com,14155550123",
		"4822,LEE@example.com,(415) 555-0124",
		"4823,gone@example.com,(415) 555-0125",
	)
	if len(rows) != 3 {
		t.Fatalf("got %+v", rows)
	}
	for i, want := range []grid.Contact{
		{Email: "kim@example.com", PhoneNumber: "+14155550123"},
		{Email: "lee@example.com", PhoneNumber: "+14155550124"},
		{},
	} {
		if rows[i].InFile != want || rows[i].Ticket != fmt.Sprint(4821+i) {
			t.Errorf("row %d has the ticket %q and %+v", i, rows[i].Ticket, rows[i].InFile)
		}
	}
	if rows[0].Email != "thief@example.com" || !strings.Contains(rows[2].Error, "needs its + and country code") {
		t.Errorf("got %+v", rows)
	}
}

func TestCustomersAreFoundAmongVeryManyStrangers(t *testing.T) {
	d := newDesk(t, emulator.Config{}, contactSeed)
	rows := d.run(append(slices.Repeat([]string{"c-404"}, maxUnnamed+3), "lee@example.com")...)
	if len(rows) != maxUnnamed+2 || rows[maxUnnamed].Email != "lee@example.com" {
		t.Fatalf("got %d rows", len(rows))
	}
	want := fmt.Sprintf("f, lines %d-%d: 3 more rows", maxUnnamed+1, maxUnnamed+3)
	if got := rows[maxUnnamed+1].Error; !strings.HasPrefix(got, want) {
		t.Errorf("got %q", got)
	}
}
