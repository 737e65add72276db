package seed

import (
	"encoding/json"
	"errors"
	"io"
	"regexp"
	"sort"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

// With YAML's aliases a small file can stand for any number of things, so these are limited.
const (
	maxCredentials = 100             // of one account
	maxSessions    = 100             // of one credential
	maxItems       = 5 * MaxAccounts // credentials and sessions in all
)

// An accountEntry is an account in a seed file, with its credentials.
type accountEntry struct {
	entry
	credentials []entry
}

// CheckSyntax checks that text has the form of a seed file. It does not check the values.
func CheckSyntax(text string) error {
	_, err := readAccounts(text)
	return err
}

func readAccounts(text string) ([]accountEntry, error) {
	root, err := readDocument(text)
	if err != nil {
		return nil, err
	}
	top, err := readEntry(root, schema{what: "a seed", list: "accounts"})
	if err != nil {
		return nil, err
	}
	var accounts []accountEntry
	items := 0
	for _, node := range top.list("accounts") {
		account, err := readAccount(node)
		if err != nil {
			return nil, err
		}
		accounts = append(accounts, account)
		items += account.countItems()
		if len(accounts) > MaxAccounts || items > maxItems || len(account.credentials) > maxCredentials {
			return nil, errorAtLine(account.line, "a seed has at most 100,000 accounts, 100 credentials in each, "+
				"and 500,000 credentials and sessions in all")
		}
	}
	return accounts, nil
}

func readAccount(node *yaml.Node) (accountEntry, error) {
	accountSchema := schema{
		what:    "an account",
		scalars: []string{"email", "platformCustomerId", "fullName", "phoneNumber", "customerType", "balance"},
		list:    "credentials",
	}
	credentialSchema := schema{
		what: "a credential",
		scalars: []string{
			"type", "nickname", "sessions", "adminReference", "email", "address", "subject", "issuer", "audience",
		},
	}

	fields, err := readEntry(node, accountSchema)
	if err != nil {
		return accountEntry{}, err
	}
	account := accountEntry{entry: fields}
	for _, item := range fields.list("credentials") {
		credential, err := readEntry(item, credentialSchema)
		if err != nil {
			return accountEntry{}, err
		}
		account.credentials = append(account.credentials, credential)
	}
	return account, nil
}

// countItems returns how many credentials and sessions the account has.
func (e accountEntry) countItems() int {
	count := len(e.credentials)
	for _, credential := range e.credentials {
		// A number that is out of range gets its own error later.
		sessions, _ := credential.number("sessions", maxSessions)
		count += int(min(max(sessions, 0), maxSessions))
	}
	return count
}

// readDocument returns the top node of a text that must be one YAML document.
func readDocument(text string) (*yaml.Node, error) {
	text = rewriteJSONEscapes(text)
	first, second, err := parseYAML(text)
	switch {
	case err != nil:
		return nil, syntaxError(text, err)
	case first.IsZero():
		return nil, errorAtLine(1, "it is empty; a seed begins with accounts:")
	case !second.IsZero() && second.Content[0].ShortTag() != "!!null":
		return nil, errorAtLine(second.Line, "a seed is one YAML document, and here is another")
	}
	return first.Content[0], nil
}

// rewriteJSONEscapes lets the YAML parser read any JSON. It lacks two of JSON's escapes: \/ and surrogate pairs.
func rewriteJSONEscapes(text string) string {
	if !strings.Contains(text, `\`) || !json.Valid([]byte(text)) {
		return text
	}
	stringLiteral := regexp.MustCompile(`"(\\.|[^"\\])*"`)
	return stringLiteral.ReplaceAllStringFunc(text, func(literal string) string {
		var value string
		_ = json.Unmarshal([]byte(literal), &value) // The whole text is valid, so each string is.
		return strconv.QuoteToASCII(value)
	})
}

// parseYAML returns the first two documents. One that is absent is zero.
func parseYAML(text string) (first, second yaml.Node, err error) {
	decoder := yaml.NewDecoder(strings.NewReader(text))
	for _, document := range []*yaml.Node{&first, &second} {
		err := decoder.Decode(document)
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return yaml.Node{}, yaml.Node{}, err
		}
	}
	return first, second, nil
}

// syntaxError gives the parser's error a useful line number. The parser's own is
// often only where the enclosing list began, so this searches for the fewest
// lines from the top that fail in the same way.
func syntaxError(text string, parseErr error) error {
	lines := strings.SplitAfter(text, "\n")
	index := sort.Search(len(lines)-1, func(last int) bool {
		_, _, err := parseYAML(strings.Join(lines[:last+1], ""))
		return err != nil && err.Error() == parseErr.Error()
	})
	prefix := regexp.MustCompile(`^yaml: (line \d+: )?`)
	return errorAtLine(index+1, "it is not YAML or JSON: %s", prefix.ReplaceAllString(parseErr.Error(), ""))
}
