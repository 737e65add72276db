package input

import "testing"

func TestVariable(t *testing.T) {
	for given, want := range map[string]string{
		"a b\r\n": "a b", "\ufeff \"a\"\r": "a", "' a '": "a", `""`: "", " \n": "",
		`"a" or "b"`: `"a" or "b"`, `Kim's`: `Kim's`, `a"`: `a"`, `"`: `"`,
	} {
		t.Setenv("GRIDAUTH_REASON", given)
		if got := Variable("GRIDAUTH_REASON"); got != want {
			t.Errorf("%q gives %q, want %q", given, got, want)
		}
	}
}
