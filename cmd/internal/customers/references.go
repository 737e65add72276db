package customers

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"gridauth/cmd/internal/customers/query"
	"gridauth/cmd/internal/input"
	"gridauth/pkg/auth"
)

// ErrNobody reports a reference that is well formed, but is no customer's.
var ErrNobody = errors.New("matches no customer")

// A reference is text that names a customer, with each thing that it could be.
type reference struct {
	text string
	// accountID and customerID are set if the text could be such an id. A bare UUID could be either.
	accountID  string
	customerID string
	// gridID reports an id with its prefix, which can be nothing else.
	gridID bool
	// contact is the query for the text as an email address or a phone number.
	contact query.Query
	// keys are those of [keysOf] that a customer who matches may have.
	keys []string
}

func parseReference(text string) reference {
	r := reference{text: input.Trim(text)}
	r.accountID, _ = input.ID(input.Account, text)
	r.customerID, _ = input.ID(input.Customer, text)
	kind, _, _ := input.Split(text)
	r.gridID = kind.Is(input.Account) || kind.Is(input.Customer)

	// A short id is left out. In a file of hundreds, a ticket's number would soon end a stranger's id.
	if q, whole := query.Whole(text); whole && q.Accounts == query.Never {
		r.contact = q
	}
	r.keys = []string{
		r.accountID,
		r.customerID,
		r.text,
		platformKey(r.text),
		input.EmailKey(text),
		cleanEmailKey(text),
		cleanPhone(text),
	}
	return r
}

// matches reports whether the reference names a customer, or one of the entry's accounts.
func (r reference) matches(entry query.Entry) bool {
	if r.customerID == entry.ID || r.accountID != "" && strings.Contains(entry.Accounts, r.accountID) {
		return true
	}
	if r.gridID || r.text == "" {
		return false
	}
	isPlatformID := entry.PlatformID == r.text || entry.PlatformID == platformKey(r.text)
	if r.customerID != "" {
		isPlatformID = platformKey(entry.PlatformID) == platformKey(r.text)
	}
	return isPlatformID || r.contact.Matches(entry)
}

// whyUnmatched returns the error for a reference that names nobody.
func (r reference) whyUnmatched() error {
	prefix, _, hasPrefix := strings.Cut(r.text, ":")
	_, _, isID := input.Split(r.text)
	switch kind := input.Kind(prefix); {
	case r.text == "":
		return input.Errorf("the row has no email address or id")
	case !utf8.ValidString(r.text):
		return input.Errorf("%.80q is not UTF-8 or UTF-16 text", r.text).WithHint("save the file as UTF-8")
	case r.contact.Unclear != nil:
		return r.contact.Unclear
	case hasPrefix && !r.gridID && kind.Is(input.Account):
		_, mistyped := input.ID(input.Account, r.text)
		return mistyped
	case hasPrefix && !r.gridID && (isID || kind.Is(input.Customer)):
		_, mistypedOrOtherKind := input.ID(input.Customer, r.text)
		return mistypedOrOtherKind
	default:
		return fmt.Errorf("%w: %.120q %w", auth.ErrUnknownAccount, r.text, ErrNobody)
	}
}

// platformKey returns a platform id as it is compared. Grid compares them exactly,
// letter case included, but a UUID is the same in any spelling.
func platformKey(id string) string {
	if kind, uuid, ok := input.Split(id); ok && kind == "" {
		return uuid
	}
	return input.WithoutInvisible(id)
}

// cleanEmailKey returns the key of the address in text, or "" if it has none.
func cleanEmailKey(text string) string {
	address, err := input.Email(text)
	if err != nil {
		return ""
	}
	return input.EmailKey(address)
}

// cleanPhone returns text in E.164 form, or "" if it is not a phone number.
func cleanPhone(text string) string {
	if text == "" {
		return ""
	}
	number, _ := input.Phone(text)
	return number
}

// keysOf returns the texts under which a customer can be found.
func keysOf(entry query.Entry) []string {
	keys := []string{
		entry.ID,
		entry.PlatformID,
		platformKey(entry.PlatformID),
		input.EmailKey(entry.Email),
		cleanPhone(entry.Phone),
	}
	if !input.IsASCII(entry.Email) {
		keys = append(keys, cleanEmailKey(entry.Email))
	}
	return append(keys, strings.Fields(entry.Accounts)...)
}

// A referenceSet finds the references that name a customer, without trying each of them.
type referenceSet struct {
	all []reference
	// byKey maps a key to the positions of the references that have it.
	byKey map[string][]int
}

func newReferenceSet(all []reference) referenceSet {
	set := referenceSet{all: all, byKey: map[string][]int{}}
	for i, r := range all {
		for _, key := range distinct(r.keys) {
			if key != "" {
				set.byKey[key] = append(set.byKey[key], i)
			}
		}
	}
	return set
}

// naming returns the positions of the references that name a customer.
func (s referenceSet) naming(entry query.Entry) []int {
	var positions []int
	for _, key := range keysOf(entry) {
		for _, i := range s.byKey[key] {
			if s.all[i].matches(entry) {
				positions = append(positions, i)
			}
		}
	}
	slices.Sort(positions)
	return slices.Compact(positions)
}

// accountIDs returns the ids of the accounts that the references could name.
func (s referenceSet) accountIDs() map[string]bool {
	ids := map[string]bool{}
	for _, r := range s.all {
		if r.accountID != "" {
			ids[r.accountID] = true
		}
	}
	return ids
}

// onlyGridIDs reports whether the references can all be found without a search of the customers.
func (s referenceSet) onlyGridIDs() bool {
	return !slices.ContainsFunc(s.all, func(r reference) bool { return !r.gridID && r.text != "" })
}
