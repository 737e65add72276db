package cmdline

import "testing"

func TestSuggestNamesTheAccountWhereItMatters(t *testing.T) {
	scope := Scope{Environment: []string{"--local"}, Account: []string{"--customer", "kim"}}
	for command, want := range map[string]string{
		"login":              "gridauth --local --customer kim login",
		"accounts show":      "gridauth --local --customer kim accounts show",
		"accounts provision": "gridauth --local --customer kim accounts provision",
		"accounts list":      "gridauth --local accounts list",
	} {
		if got := scope.Suggest(command); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
