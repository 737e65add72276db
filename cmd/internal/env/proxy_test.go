package env

import (
	"net/url"
	"strings"
	"testing"
)

func setOnly(t *testing.T, settings ...string) {
	t.Helper()
	for _, name := range []string{"HTTPS_PROXY", "ALL_PROXY", "NO_PROXY"} {
		t.Setenv(name, "")
		t.Setenv(strings.ToLower(name), "")
	}
	for _, setting := range settings {
		name, value, _ := strings.Cut(setting, "=")
		t.Setenv(name, value)
	}
}

func TestAProxyThatCannotBeUsedIsNamedWithoutItsPassword(t *testing.T) {
	for _, value := range []string{
		"http://pat:hush%off@host:3128", "http://pat:12#hush@host", "http://pat:12/hush@host", "http://pat:?hush@host",
		"http://pat:hush", "pat:hush@", "http://pat:hush hush@host", "htp://pat:hush@host", "socks4://host",
		"http//host", "http://host:99999", "http://host/proxy.pac",
	} {
		setOnly(t, "HTTPS_PROXY="+value)
		_, err := proxyFor(&url.URL{Scheme: "https", Host: "grid.invalid"})
		if err == nil || !strings.Contains(err.Error(), "HTTPS_PROXY") || strings.Contains(err.Error(), "hush") {
			t.Errorf("%s: got %v", value, err)
		}
	}
}

func TestWhichProxyIsUsed(t *testing.T) {
	for settings, want := range map[string]string{
		"HTTPS_PROXY=host:3128":                              "http://host:3128",
		"https_proxy=\"http://pat:50%25off@host/\"\r":        "http://pat:50%25off@host/",
		"ALL_PROXY=socks5h://host:1080":                      "socks5h://host:1080",
		"HTTPS_PROXY=one&ALL_PROXY=two":                      "http://one",
		"HTTPS_PROXY=%&NO_PROXY='a.invalid grid.invalid'\n":  "",
		"HTTPS_PROXY=host&no_proxy=other.invalid;.invalid":   "",
		"HTTPS_PROXY=host&NO_PROXY=other.invalid, localhost": "http://host",
	} {
		setOnly(t, strings.Split(settings, "&")...)
		via, err := proxyFor(&url.URL{Scheme: "https", Host: "grid.invalid"})
		got := ""
		if via.url != nil {
			got = via.url.String()
		}
		if got != want || err != nil {
			t.Errorf("%q: got %q and %v", settings, got, err)
		}
	}
}
