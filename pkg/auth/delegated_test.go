package auth

import (
	"strings"
	"testing"

	"gridauth/pkg/grid"
)

func TestLinkedKeys(t *testing.T) {
	all := []grid.DelegatedKey{
		{ID: "a", PublicKey: "02aa"},
		{ID: "b", PublicKey: "02AA"},
		{ID: "c", PublicKey: "02aa", Status: "REVOKED"},
		{ID: "d", PublicKey: "02dd"},
		{ID: "e"},
		{ID: "p", KeySource: "PROVIDER_DELEGATED"},
	}
	for named, want := range map[string]string{
		"a": "b<a", "ab": "", "c": "", "d": "", "e": "",
		"p": "a<p b<p d<p e<p", "ap": "b<a d<p e<p",
	} {
		targets := filter(all, func(k grid.DelegatedKey) bool { return strings.Contains(named, k.ID) })
		var got []string
		for _, k := range LinkedKeys(all, targets) {
			got = append(got, k.ID+"<"+k.With)
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s: got %q, want %q", named, got, want)
		}
	}
}
