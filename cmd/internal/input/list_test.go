package input

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// readList returns a reader for [table]. Its result has each row as LINE:TEXT, with a ? after one
// that may be a heading. In a file and in a result, $A and $B stand for ids, and $a and $b for their UUIDs.
func readList(column string) func(string) (string, error) {
	return func(s string) (string, error) {
		text := strings.NewReplacer("$A", idA, "$B", idB, "$a", uuidA, "$b", uuidB).Replace(s)
		list, err := CustomerList("f", []byte(text), column)
		var rows []string
		for _, r := range list.Rows {
			shown := fmt.Sprintf("%d:%s", r.Line, r.Text)
			if r.MayBeHeading {
				shown += "?"
			}
			rows = append(rows, shown)
		}
		return strings.NewReplacer(idA, "$A", idB, "$B", uuidA, "$a", uuidB, "$b").Replace(strings.Join(rows, " ")), err
	}
}

func TestListOfAccountIDs(t *testing.T) {
	table(t, readList(""), map[string]string{
		"$A\n\n# a comment\n$b\n$A":                                "1:$A 4:$b 5:$A",
		"Report for May, 2026\n\nName;Account\nDoe, J;$A\n;\nZ;$B": "4:$A 6:$B",
		"sep=;\nname;id\nJos\xe9;$A\nx;$B\n":                       "3:$A 4:$B",
		"customer,account id\n$b,$a\n$a,$b\n":                      "2:$a 3:$b",
		"Customer:$a\t\t$A\n$a\t\t$B\n":                            "1:$A 2:$B",
		"id,note\n$A,\"two\nlines\"\nid,note\n$B,x\n":              "2:$A 5:$B",
		"Exported by,pat@x.com\nemail,account\nkim@x.com,$A\n":     "1:pat@x.com? 3:$A",
		"Konten im Mai\nKonto\n$A\nKonto\n$B\n":                    "2:Konto? 3:$A 5:$B",
		"$a,$b\n":                                                  "!ambiguous",
		"from account,to account\n$A,$B":                           "!ambiguous",
		"$A\nnot an id\n$B\n":                                      "1:$A 2:not an id 3:$B",
		idA[:40] + "\n$B\n":                                        "1:" + idA[:40] + " 2:$B",
		"name,id\nx,$A\ny,\n":                                      "2:$A 3:",
	})
	table(t, readList("TO"), map[string]string{"from,to\n$A,$B": "2:$B", "$A,$B": "!no column"})
	table(t, readList("2"), map[string]string{"$A,$B": "1:$B"})
}

func TestListOfMixedRows(t *testing.T) {
	table(t, readList(""), map[string]string{
		"c-1\nKim@X.com\nCustomer:$a\n$B\n+44 7700 900123": "1:c-1 2:Kim@X.com 3:Customer:$a 4:$B 5:+44 7700 900123",
		"dev\nkim@x.com\nann\n":                            "1:dev? 2:kim@x.com 3:ann",
		"customer1\ncustomer2\n":                           "1:customer1 2:customer2",
		"#1042\n# a note\nc-1\n":                           "1:#1042 3:c-1",
		"user@mail.id\nkim@x.com":                          "1:user@mail.id 2:kim@x.com",
		"kim@x.com\nEmail\nlee@x.com":                      "1:kim@x.com 3:lee@x.com",
		"c-1\nEmail\nlee@x.com":                            "1:c-1 3:lee@x.com",
		"Customers\nTicket;Customer\nT-1;c-1\nT-2;ann":     "3:c-1 4:ann",
		"TICKET-4821\nTicket,Customer\n1,c-1":              "3:c-1",
		"Ticket,Who\nT-1,c-1\nT-2,kim@x.com":               "1:Who? 2:c-1 3:kim@x.com",
		"c-1,email\nkim@x.com,phone":                       "1:c-1 2:kim@x.com",
		"T-1;kim@x.com;a, b\nT-2;lee@x.com;c":              "1:kim@x.com 2:lee@x.com",
		"T-1,\"Doe, J <j@x.com>\"":                         "1:Doe, J <j@x.com>",
		"Email\n":                                          "!names no customer",
		"":                                                 "!names no customer",
		"PK\x03\x04\x14\x00\x06\x00\x08":                   "!is a workbook",
		"email,note\nk@x.com,a\x00b":                       "2:k@x.com",
		"Email\na@x.com\nb@x.com, c@x.com\nc-1":            "2:a@x.com 3:b@x.com 3:c@x.com 4:c-1",
		"a@x.com\nDoe, Jo <j@x.com>\nc-1":                  "1:a@x.com 2:Jo <j@x.com> 3:c-1",
	})
}

func TestListKeepsEveryCustomer(t *testing.T) {
	table(t, readList(""), map[string]string{
		"\"Doe; J, Jr\",c-1042\n\"Doe; J, Jr\",c-1042\nZoë,lee@x.com": "1:c-1042 2:c-1042 3:lee@x.com",

		"Zoë,c-1\nAnn,lee@x.com\nZoë,c-1":      "1:c-1 2:lee@x.com 3:c-1",
		"c-1\nc-2\nkim@x.com,called back":      "1:c-1? 2:c-2? 3:kim@x.com",
		"c-1\nc-2, c-3\nc-4":                   "1:c-1 2:c-2 2:c-3 3:c-4",
		"c-1\nkim@x.com, c-3\nc-4":             "1:c-1 2:kim@x.com 2:c-3 3:c-4",
		"ann@x.com,a\nemail,note\nkim@x.com,b": "1:ann@x.com? 3:kim@x.com",
		"1,c-1\n2,c-2\nTicket,Customer\n3,c-3": "1:c-1? 2:c-2? 4:c-3",
	})
}

func TestListNamesARepeatedHeadingAsSkipped(t *testing.T) {
	for text, want := range map[string][]int{
		"Email\nkim@x.com\nEmail\nlee@x.com": {1, 3},
		"Kunde\nkim@x.com\nKunde\nlee@x.com": {3},
	} {
		list, err := CustomerList("f", []byte(text), "")
		if err != nil || !slices.Equal(list.Skipped, want) {
			t.Errorf("%q: got %v, %v; want %v skipped", text, list, err, want)
		}
	}
}

func TestListChoosesItsColumns(t *testing.T) {
	table(t, readList(""), map[string]string{
		"ID,Agent email,Customer email\n7,pat@x.com,kim@x.com":               "2:kim@x.com",
		"Ticket,Agent,Customer\n7,pat@x.com,c-1":                             "2:c-1",
		"Customer,Reported by\nKim Lee,kim@x.com":                            "2:kim@x.com",
		"Ticket,E-mail\n$a,kim@x.com":                                        "2:kim@x.com",
		"email,platformCustomerId,ACCOUNT_ID\nk@x.com,,\nl@x.com,c-1,\n,,$A": "2:k@x.com 3:c-1 4:$A",
		"pat@x.com,kim@x.com":                                                "!ambiguous",
		"T-1;c-1\nT-2;c-2":                                                   "!ambiguous",
	})
	table(t, readList("kunde"), map[string]string{"Fall;Kunde\nT-1;c-1\nT-2;ann": "2:c-1 3:ann"})
	table(t, readList("2"), map[string]string{"1,2\n2,7": "1:2 2:7"})
}

func TestListWithQuotesOverSeveralLines(t *testing.T) {
	const unclosed = "!line 2: a quote is not closed"
	table(t, readList(""), map[string]string{
		"email,note\nk@x.com,\"it came from\nbad@x.com\nabout $A\"\nl@x.com,x": "2:k@x.com 5:l@x.com",
		"id,note\n$A,\"open\n$B,x\n":                    unclosed,
		"customer,note\nc-1,\"open\nc-2,x\nc-3,\"y\"\n": unclosed,
		"email\n\"k@x.com\nl@x.com\"\n":                 unclosed,
	})
}

func TestListIsTheSameInEveryLayout(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		delimiter := rapid.SampledFrom([]string{",", ";", "\t", ", "}).Draw(t, "delimiter")
		before := rapid.IntRange(0, 2).Draw(t, "columns before")
		text := rapid.SampledFrom([]string{"", "Phished customers, as of May\n\n"}).Draw(t, "title")
		if rapid.Bool().Draw(t, "heading") {
			text += strings.Repeat("Name"+delimiter, before) + "Customer\n"
		}
		references := rapid.SliceOfN(
			rapid.SampledFrom([]string{idA, uuidB, "Customer:" + uuidA, "Kim@Example.com", "c-1042"}), 0, 8,
		).Draw(t, "references")
		// Without a heading, it takes an address or one of Grid's ids to show which column is meant.
		references = append(references, "lee@example.com")

		var want []ListRow
		for _, reference := range references {
			want = append(want, ListRow{Line: 1 + strings.Count(text, "\n"), Text: reference})
			cell := rapid.SampledFrom([]string{reference, `"` + reference + `"`, " " + reference + " "}).Draw(t, "spelling")
			other := rapid.SampledFrom([]string{"Zoë", `"Doe; J, Jr"`, "7"}).Draw(t, "other")
			text += strings.Repeat(other+delimiter, before) + cell + rapid.SampledFrom([]string{"\n", "\n\n"}).Draw(t, "end")
		}
		if got, err := CustomerList("f", drawEncoding(t, text), ""); !slices.Equal(got.Rows, want) {
			t.Fatalf("%q: got %v, %v", text, got, err)
		}
	})
}

// FuzzCustomerList checks that no line is dropped in silence.
func FuzzCustomerList(f *testing.F) {
	f.Add("Title\nname;id\nx;"+idA+"\ny;"+uuidB+"\n", "")
	f.Add("dev\n# note\nkim@example.com\nc-1\n", "")
	f.Add(idA+"\t"+idB, "2")
	f.Fuzz(func(t *testing.T, text, column string) {
		list, err := CustomerList("f", []byte(text), column)
		if _, named := errors.AsType[*Error](err); named {
			return
		}
		if err != nil || len(list.Rows) == 0 {
			t.Fatalf("got %v, %v", list, err)
		}
		reported := list.Skipped
		for _, r := range list.Rows {
			reported = append(reported, r.Line)
		}
		rows, _ := splitRows("f", decode([]byte(text)))
		for _, r := range rows {
			if !slices.Contains(reported, r.line) {
				t.Errorf("line %d of %q is neither read nor skipped", r.line, text)
			}
		}
	})
}
