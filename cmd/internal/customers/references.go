package customers

import (
	"fmt"
	"hash/maphash"
	"iter"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"gridauth/cmd/internal/customers/query"
	"gridauth/cmd/internal/input"
	"gridauth/pkg/auth"
)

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
}

func parseReference(text string) reference {
	r := reference{text: input.Trim(text)}
	r.accountID, _ = input.ID(input.Account, text)
	r.customerID, _ = input.ID(input.Customer, text)
	kind, _, _ := input.Split(text)
	r.gridID = kind.NamesCustomer()

	// A short id is left out. In a file of hundreds, a ticket's number would soon end a stranger's id.
	if q, whole := query.Whole(text); whole && q.Accounts == query.Never {
		r.contact = q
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
	case !utf8.ValidString(r.text):
		return input.Errorf("%.80q is %s", r.text, input.NotText).WithHint("save the file as UTF-8")
	case r.contact.Unclear != nil:
		return r.contact.Unclear
	case hasPrefix && !r.gridID && kind.Is(input.Account):
		_, mistyped := input.ID(input.Account, r.text)
		return mistyped
	case hasPrefix && !r.gridID && (isID || kind.Is(input.Customer)):
		_, mistypedOrOtherKind := input.ID(input.Customer, r.text)
		return mistypedOrOtherKind
	default:
		return fmt.Errorf("%w: %.120q matches no customer", auth.ErrUnknownAccount, r.text)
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
	if input.IsASCII(text) && !strings.ContainsAny(text, "@%") {
		return "" // This spares a long file the cost of an error for each id.
	}
	address, err := input.Email(text)
	if err != nil {
		return ""
	}
	return input.EmailKey(address)
}

// cleanPhone returns text in E.164 form, or "" if it is not a phone number.
func cleanPhone(text string) string {
	if input.IsASCII(text) && !strings.Contains(text, "+") {
		return ""
	}
	number, _ := input.Phone(text)
	return number
}

// keysOfText returns the keys, of those in [keysOf], that a customer whom text names may have.
func keysOfText(text string) []string {
	text = input.Trim(text)
	keys := []string{text, platformKey(text), input.EmailKey(text), cleanEmailKey(text), cleanPhone(text)}
	if _, uuid, isID := input.Split(text); isID {
		keys = append(keys, string(input.Account)+":"+uuid, string(input.Customer)+":"+uuid)
	}
	return slices.DeleteFunc(distinct(keys), func(key string) bool { return key == "" })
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

// A referenceSet says which customers and accounts are worth keeping as Grid's lists go by.
// There may be millions of references, so it has only hashes of them. A chance hit keeps one customer too many.
type referenceSet struct {
	texts iter.Seq[string]
	seed  maphash.Seed
	// keys are the sorted hashes of the keys of every text.
	keys []uint64
	// count is the number of different texts, and accountIDs that of the account ids which they could be.
	count      int
	accountIDs int
	// onlyGridIDs reports whether they can all be found without a search of the customers.
	onlyGridIDs bool
}

func newReferenceSet(texts iter.Seq[string]) referenceSet {
	set := referenceSet{texts: texts, seed: maphash.MakeSeed(), onlyGridIDs: true}
	var all, keys, accountIDs hashSet
	for text := range texts {
		all.add(set.hash(text))
		for _, key := range keysOfText(text) {
			keys.add(set.hash(key))
		}
		kind, uuid, isID := input.Split(text)
		if isID && (kind == "" || kind.Is(input.Account)) {
			accountIDs.add(set.hash(uuid))
		}
		set.onlyGridIDs = set.onlyGridIDs && kind.NamesCustomer()
	}
	set.keys = keys.sorted()
	set.count = len(all.sorted())
	set.accountIDs = len(accountIDs.sorted())
	return set
}

func (s referenceSet) hash(key string) uint64 {
	return maphash.String(s.seed, key)
}

func (s referenceSet) has(key string) bool {
	_, found := slices.BinarySearch(s.keys, s.hash(key))
	return found
}

// mayName reports whether some reference may name a customer.
func (s referenceSet) mayName(entry query.Entry) bool {
	return slices.ContainsFunc(keysOf(entry), s.has)
}

// customerIDs returns the ids of the customers that the references could be.
func (s referenceSet) customerIDs() []string {
	ids := map[string]bool{}
	for text := range s.texts {
		if id, err := input.ID(input.Customer, text); err == nil {
			ids[id] = true
		}
	}
	return slices.Collect(maps.Keys(ids))
}

// A hashSet takes a fraction of the memory of a map.
type hashSet []uint64

func (h *hashSet) add(hash uint64) {
	if len(*h) == cap(*h) {
		*h = h.sorted()
		*h = slices.Grow(*h, len(*h)/2)
	}
	*h = append(*h, hash)
}

// sorted sorts the hashes in place, and returns each once.
func (h *hashSet) sorted() []uint64 {
	slices.Sort(*h)
	return slices.Compact(*h)
}
