//go:build unix

package main

import "testing"

func TestThePickerSearches(t *testing.T) {
	t.Parallel()
	w := platform(t, 30)
	w.signUp(`"platformCustomerId":"one","fullName":"Zoë Twin"`)
	w.signUp(`"platformCustomerId":"two","fullName":"Zoë Twin"`)
	id := w.ok("accounts list --customer two --jq .[0].id")
	short := "…" + id[len(id)-6:]
	term := w.terminal("accounts use").expect("Find an account")
	term.press("?"+enter).expect("no letter or digit", "Find an account")
	term.press("twin, zoe"+enter).expect("> Zoë Twin (since ", short).press(escape).expect("Find an account")
	term.press(id+enter).expect("> Zoë Twin ("+short).choose(1, "Search").expect("Find an account")
	term.press(short + enter).expect("> Zoë Twin").press(enter).expect(id).ends(0)
}

func TestThePickerTakesPastedText(t *testing.T) {
	t.Parallel()
	w := platform(t, 30)
	w.signUp(`"platformCustomerId":"pat","email":"t@xn--grn-ioa.example","fullName":"Pat Grün"`)
	id := w.ok("accounts list --customer pat --jq .[0].id")
	term := w.terminal("accounts use").expect("Find an account")
	term.press("a@example.com, b@example.com"+enter).expect("more than one email address", "Find an account")
	term.press("Pat <mailto:t@gr\u200bün.example>" + enter).expect("> Pat Grün").press(enter).expect(id).ends(0)
}
