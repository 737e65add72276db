package env

import (
	"errors"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/net/http/httpproxy"

	"gridauth/cmd/internal/input"
)

// A proxy is the way to a server. The zero value is a direct connection.
type proxy struct {
	url *url.URL
	// variable is the one that names it.
	variable string
}

// proxyFor returns the proxy that the variables name for a server. net/http would connect
// directly if it could not read one, so here that is an error.
func proxyFor(server *url.URL) (proxy, error) {
	variable, value := firstVariable(strings.ToUpper(server.Scheme)+"_PROXY", "ALL_PROXY")
	if value == "" || isExempt(server) {
		return proxy{}, nil
	}
	address, err := parseProxy(value)
	if err != nil {
		const hint = "write it as http://USER:PASSWORD@HOST:PORT; " +
			"in a password, write % as %25, # as %23, / as %2F, ? as %3F and a space as %20"
		return proxy{}, input.Errorf("%s cannot be used: %v", variable, err).WithHint(hint)
	}
	return proxy{url: address, variable: variable}, nil
}

// firstVariable returns the first of these variables that is set, in upper or in lower case.
func firstVariable(names ...string) (name, value string) {
	for _, upper := range names {
		for _, name := range []string{upper, strings.ToLower(upper)} {
			if value := input.Variable(name); value != "" {
				return name, value
			}
		}
	}
	return "", ""
}

// isExempt reports whether a server is on loopback, or is listed in NO_PROXY.
func isExempt(server *url.URL) bool {
	_, list := firstVariable("NO_PROXY")
	hosts := strings.FieldsFunc(list, func(r rune) bool { return r == ',' || r == ';' || unicode.IsSpace(r) })
	const anyProxy = "http://proxy.invalid"
	rules := httpproxy.Config{HTTPProxy: anyProxy, HTTPSProxy: anyProxy, NoProxy: strings.Join(hosts, ",")}
	chosen, err := rules.ProxyFunc()(server)
	return err == nil && chosen == nil
}

// parseProxy reads a proxy's address. Its errors quote none of it, since any part may be the password.
func parseProxy(value string) (*url.URL, error) {
	if !strings.Contains(value, "://") {
		value = "http://" + value
	}
	address, err := url.Parse(value)
	if err != nil {
		return nil, errors.New("it is not a valid URL")
	}
	_, portErr := strconv.ParseUint(address.Port(), 10, 16)
	switch {
	case !slices.Contains([]string{"http", "https", "socks5", "socks5h"}, address.Scheme):
		return nil, errors.New("its scheme is not http, https, socks5 or socks5h")
	case address.Hostname() == "":
		return nil, errors.New("it has no host")
	case address.Port() != "" && portErr != nil:
		return nil, errors.New("its port is over 65535")
	case strings.Trim(address.Path, "/") != "" || address.RawQuery != "" || address.Fragment != "":
		return nil, errors.New("something follows its host and port")
	default:
		return address, nil
	}
}
