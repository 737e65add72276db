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
	maxList     = 100             // items in a list of one account
	maxSessions = 100             // of one credential
	maxItems    = 5 * MaxAccounts // credentials, sessions and delegated keys in all
)

// A file is a seed that has the right form. Its values are yet to be checked.
type file struct {
	documents []entry
	accounts  []accountEntry
}

// An accountEntry is an account in a seed file, with the entries of its lists.
type accountEntry struct {
	entry
	credentials   []entry
	delegatedKeys []entry
	currencies    []entry
}

// CheckSyntax checks that text has the form of a seed file. It does not check the values.
func CheckSyntax(text string) error {
	_, err := readFile(text)
	return err
}

func readFile(text string) (file, error) {
	root, err := readDocument(text)
	if err != nil {
		return file{}, err
	}
	top, err := readEntry(root, schema{
		what:    "a seed",
		scalars: []string{"listPerAccount", "stampPerAccount"},
		lists:   []string{"accounts"},
	})
	if err != nil {
		return file{}, err
	}
	seed := file{documents: []entry{top}}
	items := 0
	for _, node := range top.list("accounts") {
		account, err := readAccount(node)
		if err != nil {
			return file{}, err
		}
		seed.accounts = append(seed.accounts, account)
		items += account.countItems()
		if len(seed.accounts) > MaxAccounts || items > maxItems {
			return file{}, errorAtLine(account.line, "a seed has at most 100,000 accounts, "+
				"and 500,000 credentials, sessions and delegated keys in all")
		}
	}
	return seed, nil
}

func readAccount(node *yaml.Node) (accountEntry, error) {
	fields, err := readEntry(node, schema{
		what: "an account",
		scalars: []string{
			"email", "platformCustomerId", "fullName", "phoneNumber", "customerType", "balance", "createdAt",
		},
		lists: []string{"credentials", "delegatedKeys", "currencies"},
	})
	if err != nil {
		return accountEntry{}, err
	}
	account := accountEntry{entry: fields}
	account.credentials, err = readList(fields, "credentials", schema{
		what: "a credential",
		scalars: []string{
			"type", "nickname", "sessions", "adminReference", "email", "address", "subject", "issuer", "audience",
			"createdAt", "currency",
		},
	})
	if err != nil {
		return accountEntry{}, err
	}
	account.delegatedKeys, err = readList(fields, "delegatedKeys", schema{
		what:    "a delegated key",
		scalars: []string{"cardId", "agentId", "nickname", "status", "createdAt", "currency"},
	})
	if err != nil {
		return accountEntry{}, err
	}
	account.currencies, err = readList(fields, "currencies", schema{
		what:    "a currency",
		scalars: []string{"code", "balance", "waiting"},
	})
	return account, err
}

// readList reads the entries of one of an account's lists.
func readList(account entry, name string, s schema) ([]entry, error) {
	nodes := account.list(name)
	if len(nodes) > maxList {
		return nil, errorAtLine(account.lineOf(name), "an account has at most %d %s", maxList, name)
	}
	var entries []entry
	for _, node := range nodes {
		item, err := readEntry(node, s)
		if err != nil {
			return nil, err
		}
		entries = append(entries, item)
	}
	return entries, nil
}

// countItems returns how many credentials, sessions and delegated keys the account has.
func (e accountEntry) countItems() int {
	count := len(e.credentials) + len(e.delegatedKeys)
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
