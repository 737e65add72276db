package selftest

import (
	"crypto/rand"
	"fmt"
	mathrand "math/rand/v2"
	"strings"
)

// A person is the made-up customer of one run. Grid wants each id, address and
// number to be one customer's alone, so each run makes new ones.
type person struct {
	platformID string
	tag        string
	domain     string
	phone      string
	newPhone   string
}

//nolint:gosec // The numbers need only differ from run to run.
func newPerson(domain string) person {
	tag := strings.ToLower(rand.Text()[:10])

	// In every North American area, 555-0100 to 555-0199 are kept for fiction.
	areas := []int{202, 206, 212, 213, 303, 305, 312, 404, 415, 503, 512, 602, 617, 702, 713, 808}
	area := areas[mathrand.N(len(areas))]
	lines := mathrand.Perm(100)
	return person{
		platformID: "gridauth-selftest-" + tag,
		tag:        tag,
		domain:     domain,
		phone:      fmt.Sprintf("+1%d55501%02d", area, lines[0]),
		newPhone:   fmt.Sprintf("+1%d55501%02d", area, lines[1]),
	}
}

// email returns the person's address for one purpose, such as "owner".
func (p person) email(purpose string) string {
	return "selftest-" + p.tag + "-" + purpose + "@" + p.domain
}
