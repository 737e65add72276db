package emulator

import (
	"cmp"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
)

// seeded returns the accounts of the origin's seed. Their ids are the same each
// time, and their sessions begin now.
func (o origin) seeded(now time.Time) ([]*account, error) {
	if o.Seed == "" {
		return nil, nil
	}
	entries, err := readSeed(o.Seed)
	if err != nil {
		return nil, err
	}
	var accounts []*account
	lines := map[string]int{}
	for i, entry := range entries {
		a, err := entry.account(o.Protocol, fmt.Sprint("seed", i+1), now)
		if err != nil {
			return nil, err
		}
		id := a.Customer.PlatformID
		if n, _ := strconv.Atoi(strings.TrimPrefix(id, "customer")); id == generatedName(0) || n > 1 && n <= o.Accounts && id == generatedName(n-1) {
			return nil, entry.errorAt("platformCustomerId", "the emulator starts with a customer %q of its own", id)
		} else if line, taken := lines[id]; taken {
			return nil, entry.errorAt("platformCustomerId", "the platformCustomerId %q is also on line %d", id, line)
		}
		lines[id], accounts = entry.lineOf("platformCustomerId"), append(accounts, a)
	}
	return accounts, nil
}

func (e seedAccount) account(protocol Protocol, name string, now time.Time) (*account, error) {
	c := customer{
		ID: fixedID("Customer", name), Type: cmp.Or(constant(e.text("customerType")), individual), PlatformID: cmp.Or(e.text("platformCustomerId"), name),
		Email: e.text("email"), Phone: e.text("phoneNumber"), FullName: e.text("fullName"),
	}
	balance, ok := e.number("balance", maxAmount)
	var bad fieldErrors
	bad.checkCustomer(c, protocol)
	bad.unless(ok, "balance", "must be a whole number of millionths of a USDB, such as 12500000 for 12.50")
	if bad != nil {
		return nil, e.refuse(bad)
	}
	if c.Type == business {
		c.Business = object{"legalName": encode(cmp.Or(c.FullName, c.PlatformID))}
	}
	a := newAccount(fixedID("InternalAccount", name), c, epoch())
	if a.Balance = balance; c.Email != "" {
		a.provision(fixedID("AuthMethod", name))
	}
	// The email has already given the account an EMAIL_OTP credential. The owner's
	// first entry of that type describes that one, and does not add another.
	unclaimed := a.ownersCredential(emailOTP)
	for i, entry := range e.credentials {
		name := fmt.Sprint(name, "-", i+1)
		c, sessions, err := entry.credential(protocol, a, name)
		if err != nil {
			return nil, err
		}
		switch {
		case c.Type == emailOTP && c.AdminReference == "" && unclaimed != nil:
			unclaimed.Nickname = c.Nickname
			c, unclaimed = unclaimed, nil
		case a.duplicates(c):
			return nil, entry.errorAt("type", "the account already has this %s credential", c.Type)
		default:
			a.enrol(c, fixedID("AuthMethod", name), epoch())
		}
		for n := range sessions {
			// Nobody holds a seeded session's key.
			a.Sessions = append(a.Sessions, newSession(fixedID("Session", fmt.Sprint(name, "-", n)), c, "", now, sessionLife))
		}
	}
	owned := slices.ContainsFunc(a.Credentials, func(c *credential) bool { return c.AdminReference == "" })
	if !owned && (a.hasWallet() || protocol != December2026) {
		return nil, e.errorAt("credentials", "the account needs an email, or a credential that is the owner's")
	}
	return a, nil
}

func (a *account) duplicates(c *credential) bool {
	return c.isOTP() && a.getsCodesAt(a.contactOf(c)) || slices.ContainsFunc(a.Credentials, func(other *credential) bool {
		return c.Address != "" && c.Address == other.Address || c.Identity != nil && other.Identity != nil && c.Identity.equal(*other.Identity)
	})
}

func (e seedEntry) credential(protocol Protocol, a *account, name string) (c *credential, sessions int64, err error) {
	c = &credential{authMethod: authMethod{Type: constant(e.text("type")), AdminReference: e.text("adminReference")}}
	admin, types := c.AdminReference != "", credentialTypes(protocol)
	nickname, good := label(e.text("nickname"))
	sessions, counted := e.number("sessions", 100)
	var bad fieldErrors
	bad.unless(slices.Contains(types, c.Type), "type", "must be one of "+strings.Join(types, ", ")+" under protocol "+string(protocol))
	bad.unless(good || nickname == "", "nickname", nicknameRule)
	bad.unless(counted, "sessions", "must be a whole number, 100 at most")
	if admin {
		bad.unless(protocol == December2026, "adminReference", "needs protocol "+string(December2026))
		bad.unless(a.Customer.Type == business, "adminReference", "needs customerType: BUSINESS")
		bad.unless(c.Type != smsOTP && c.Type != oauth, "adminReference", "is only for EMAIL_OTP, PASSKEY and EVM_WALLET")
		bad.unless(goodReference(c.AdminReference), "adminReference", "must be 1 to 255 characters")
	}
	bad.unless(e.text("email") == "" || c.Type == emailOTP && admin, "email", "is only for an administrator's EMAIL_OTP: the owner's is the account's")
	bad.unless(e.text("address") == "" || c.Type == evmWallet, "address", "is only for EVM_WALLET")
	for _, claim := range []string{"subject", "issuer", "audience"} {
		bad.unless(e.text(claim) == "" || c.Type == oauth, claim, "is only for OAUTH")
	}
	e.identify(c, a, name, &bad)
	if bad != nil {
		return nil, 0, e.refuse(bad)
	}
	c.Nickname = cmp.Or(nickname, c.Nickname)
	return c, sessions, nil
}

// identify gives a credential what its type needs, and its default nickname.
func (e seedEntry) identify(c *credential, a *account, name string, bad *fieldErrors) {
	// What the seed leaves out is made up, and nobody holds the key to it.
	noise, nickname := sha256.Sum256([]byte(name)), e.text("nickname")
	switch c.Type {
	case emailOTP, smsOTP:
		if c.AdminReference != "" {
			if c.Contact = e.text("email"); c.Contact == "" && isEmail(nickname) {
				c.Contact = nickname
			}
			c.Contact = cmp.Or(c.Contact, name+"@example.com")
			bad.checkContacts(c.Contact, "")
		}
		c.Nickname = a.contactOf(c)
		bad.unless(c.Nickname != "", "type", "needs the account to have "+map[string]string{emailOTP: "an email", smsOTP: "a phoneNumber"}[c.Type])
	case oauth:
		// The defaults are those of gridauth's own sandbox tokens.
		c.Identity = &identity{
			cmp.Or(e.text("issuer"), "https://accounts.google.com"), cmp.Or(e.text("subject"), name), audience{cmp.Or(e.text("audience"), "gridauth-sandbox")},
		}
		c.Nickname = a.oauthNickname(*c.Identity)
	case passkey:
		c.Nickname, c.PasskeyID, c.Passkey = "Passkey", base64.RawURLEncoding.EncodeToString(noise[:]), &passkeyKey{}
	case evmWallet:
		address := unhex(cmp.Or(e.text("address"), nickname))
		if len(address) != 20 {
			bad.unless(e.text("address") == "", "address", "must be 0x and 20 bytes in hex")
			address = noise[:20]
		}
		c.Address = checksummed(address)
		c.Nickname = c.Address
	}
}

// constant spells a type as Grid does, so that a seed may also spell it as the command line does.
func constant(s string) string { return strings.ToUpper(strings.ReplaceAll(s, "-", "_")) }
