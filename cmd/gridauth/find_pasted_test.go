package main

import (
	"fmt"
	"strings"
	"testing"
	"time"
)

func TestPastedTextFindsACustomer(t *testing.T) {
	t.Parallel()
	w := platform(t, 3)
	w.signUp(`"platformCustomerId":"pat","email":"t@xn--grn-ioa.example","phoneNumber":"+447700900123","fullName":"Grün"`)
	const stored = "t@xn--grn-ioa.example"
	const pasted = "Pat Test <mailto:t@gr\u200bün.example>"
	id := w.ok("accounts list --customer pat --jq .[0].id")

	for _, command := range []string{"accounts list --search", "accounts list --email", "accounts list --customer"} {
		w.want(w.run(command, pasted), 0, id)
		w.want(w.run(command, pasted+", dev@example.com"), 2, "more than one email address")
	}
	w.want(w.run("accounts use", pasted+", dev@example.com"), 2, "more than one email address")
	w.want(w.run("accounts use", "pat t@grün.example"), 2, "not clear where the address starts")
	withSoftHyphen := strings.Replace(id, "Account", "\u00adAccount", 1)
	for _, ref := range []string{pasted, "+٤٤ ٧٧٠٠/٩٠٠١٢٣", withSoftHyphen} {
		w.want(w.run("accounts use --jq .id", ref), 0, id)
	}

	for _, typed := range []string{"07700", "gruen", "t@grü", "t\u200b@xn"} {
		w.finds(typed, stored)
		w.want(w.run("__complete login --customer", typed), 0, stored+"\t")
	}
	w.want(w.run("__complete login --account", id[:20]+"\u200b"), 0, id+"\t")
}

func TestPastedContactsAreStoredClean(t *testing.T) {
	t.Parallel()
	w := unconfigured(t).with("GRIDAUTH_LOCAL=1")
	w.ok("emulator reset --protocol 2026-12")
	created := w.ok("accounts create --jq", `.email + " " + .phoneNumber`,
		"--email", "Pat <n\u200bew@example.com>", "--phone", "＋４４ ７７００\u200e９００１２３")
	if created != "new@example.com +447700900123" {
		t.Errorf("created %+q", created)
	}

	w.ok("accounts use dev@example.com")
	w.ok("login --otp", "٠٠٠\u200b٠٠٠")
	w.want(w.run("contact set --email", "pat smith@example.com"), 2, "not clear where the address starts")
	changed := w.ok("contact set --otp 000000 --jq .email --email", "mailto:mo\u2060ved@example.com")
	if changed != "moved@example.com" {
		t.Errorf("changed the address to %+q", changed)
	}
}

func TestPastedNamesOfAdminsAndCredentials(t *testing.T) {
	t.Parallel()
	w := unconfigured(t).with("GRIDAUTH_LOCAL=1")
	w.writeSeed("accounts: [{email: ops@example.com, customerType: BUSINESS}]")
	w.ok("emulator reset --protocol 2026-12 --seed seed.yaml")
	w.ok("accounts use ops@example.com")
	w.ok("login --otp 000000")

	w.want(w.run("admins add --yes --email lee@example.com", "le\u200be", "email-otp"), 2, "U+200B")
	nickname := w.ok("admins add lee email-otp --yes --jq .nickname --email", "Lee <l\u200bee@example.com>")
	if nickname != "lee@example.com" {
		t.Errorf("codes go to %+q", nickname)
	}
	w.ok("credentials rename lee@example.com", "Lee's mail")
	w.want(w.run("credentials rename", "lee’s\u00a0ma\u200bil", "Work"), 0, "Work")
	w.ok("admins remove --yes", "le\u200be")
	if left := w.ok("admins list --jq length"); left != "0" {
		t.Errorf("%s administrators are left", left)
	}
}

func TestTheStoredIndexTakesPastedText(t *testing.T) {
	t.Parallel()
	w := unconfigured(t).with("GRIDAUTH_LOCAL=1").restore("v1-index")
	afterItWasWritten := time.Until(time.Date(2027, time.January, 1, 0, 0, 0, 0, time.UTC))
	w.ok("api POST /_emulator/clock --data", fmt.Sprintf(`{"advance":%q}`, afterItWasWritten))
	for text, plain := range map[string]string{
		"oersted": "orsted",
		"0045 20": "+4520123456",
		"Pat <mailto:cus\u200btomer2@example.com>": "customer2@",
	} {
		id := w.ok("accounts list --jq .[0].id --search", plain)
		// Grid is asked for one customer by id only to confirm a match of the index.
		r := w.want(w.run("accounts list --debug --search", text), 0, id, "/customers/Customer")
		if strings.Count(r.stdout, "\n") != 1 {
			t.Errorf("%q found %q", text, r.stdout)
		}
	}
}
