package input

import (
	"strings"

	"golang.org/x/text/unicode/norm"
	"golang.org/x/text/width"
)

// SameName reports whether two names, such as nicknames, read the same. It ignores
// letter case, invisible characters, quotes around a name, full-width forms, and
// which kind of space, apostrophe or hyphen is used. Accents count.
// An empty name is the same as no other.
func SameName(a, b string) bool {
	a = comparableName(a)
	return a != "" && strings.EqualFold(a, comparableName(b))
}

func comparableName(name string) string {
	name = width.Fold.String(WithoutInvisible(name))
	name = strings.Map(plainPunctuation, Trim(name))
	name = strings.Join(strings.Fields(name), " ")
	return norm.NFC.String(name)
}
