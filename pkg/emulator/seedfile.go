package emulator

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"sort"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// A Seed is customers for an emulator to start with, beside the ready one:
//
//	accounts:
//	  - email: kim@example.com
//	    platformCustomerId: kim
//	    balance: 12500000
//	    credentials:
//	      - {type: PASSKEY, nickname: Lost iPhone, sessions: 2}
//
// An account also takes fullName, phoneNumber and customerType. One with an
// email has that credential first. A credential also takes adminReference, an
// administrator's email, an EVM wallet's address, and for OAuth the subject,
// issuer and audience. Nobody holds the key of a seeded passkey or session.
type Seed struct{ text string }

// ErrSeed is in every error about a seed. Such an error names the line.
var ErrSeed = errors.New("bad seed")

// ParseSeed reads a seed in YAML or JSON. Its values are checked by [New],
// since what is allowed depends on the protocol.
func ParseSeed(data []byte) (*Seed, error) {
	data, _, _ = transform.Bytes(unicode.BOMOverride(transform.Nop), data) // from UTF-16, which cannot fail
	if _, err := readSeed(string(data)); err != nil {
		return nil, err
	}
	return &Seed{string(data)}, nil
}

func seedError(line int, message string) error {
	return fmt.Errorf("%w: line %d: %s", ErrSeed, line, message)
}

// A seedEntry is a mapping in a seed. Its values stay text, so that YAML does
// not make a number of +15550100 or 0x2c75.
type seedEntry struct {
	line   int
	fields map[string]*yaml.Node
}

type seedAccount struct {
	seedEntry
	credentials []seedEntry
}

func (e seedEntry) text(name string) string {
	if n := e.fields[name]; n != nil {
		return strings.TrimSpace(n.Value)
	}
	return ""
}

// number is zero if the field is absent.
func (e seedEntry) number(name string, most int64) (n int64, ok bool) {
	n, err := strconv.ParseInt(strings.ReplaceAll(e.text(name), "_", ""), 10, 64)
	return n, e.text(name) == "" || err == nil && n >= 0 && n <= most
}

func (e seedEntry) lineOf(name string) int {
	if n := e.fields[name]; n != nil {
		return n.Line
	}
	return e.line
}

func (e seedEntry) errorAt(name, format string, args ...any) error {
	return seedError(e.lineOf(name), fmt.Sprintf(format, args...))
}

func (e seedEntry) refuse(bad fieldErrors) error {
	return e.errorAt(bad[0].Field, "%s %s", bad[0].Field, bad[0].Message)
}

func readSeed(text string) ([]seedAccount, error) {
	text = asYAML(text)
	document, second, err := parseYAML(text)
	switch {
	case err != nil:
		return nil, syntaxError(text, err)
	case document.IsZero():
		return nil, seedError(1, "it is empty; a seed begins with accounts:")
	case !second.IsZero() && second.Content[0].ShortTag() != "!!null":
		return nil, seedError(second.Line, "a seed is one YAML document, and here is another")
	}
	top, err := readEntry(document.Content[0], "a seed", "", "accounts")
	if err != nil {
		return nil, err
	}
	var accounts []seedAccount
	total := 0
	for _, node := range top.list("accounts") {
		a := seedAccount{}
		if a.seedEntry, err = readEntry(node, "an account", "email platformCustomerId fullName phoneNumber customerType balance", "credentials"); err != nil {
			return nil, err
		}
		for _, node := range a.list("credentials") {
			c, err := readEntry(node, "a credential", "type nickname sessions adminReference email address subject issuer audience", "")
			if err != nil {
				return nil, err
			}
			sessions, _ := c.number("sessions", 100)
			a.credentials, total = append(a.credentials, c), total+1+int(min(max(sessions, 0), 100))
		}
		// With aliases, a small file can stand for any number.
		if accounts = append(accounts, a); len(accounts) > maxAccounts || total > 5*maxAccounts || len(a.credentials) > 100 {
			return nil, seedError(a.line, "a seed has at most 100,000 accounts, 100 credentials in each, and 500,000 credentials and sessions in all")
		}
	}
	return accounts, nil
}

// asYAML respells the escapes of JSON that the YAML parser lacks: \/ and surrogate pairs.
func asYAML(text string) string {
	if !strings.Contains(text, `\`) || !json.Valid([]byte(text)) {
		return text
	}
	return regexp.MustCompile(`"(\\.|[^"\\])*"`).ReplaceAllStringFunc(text, func(literal string) string {
		var s string
		_ = json.Unmarshal([]byte(literal), &s) // the whole is valid
		return strconv.QuoteToASCII(s)
	})
}

// parseYAML returns the first two documents, of which an absent one is zero.
func parseYAML(text string) (first, second yaml.Node, err error) {
	decoder := yaml.NewDecoder(strings.NewReader(text))
	if err = decoder.Decode(&first); err == nil {
		err = decoder.Decode(&second)
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return first, second, err
}

// syntaxError names the first line by which the text fails as the whole does.
// The parser's own line is often only where the enclosing list began.
func syntaxError(text string, err error) error {
	lines := strings.SplitAfter(text, "\n")
	at := sort.Search(len(lines)-1, func(last int) bool {
		_, _, soFar := parseYAML(strings.Join(lines[:last+1], ""))
		return soFar != nil && soFar.Error() == err.Error()
	})
	return seedError(at+1, "it is not YAML or JSON: "+regexp.MustCompile(`^yaml: (line \d+: )?`).ReplaceAllString(err.Error(), ""))
}

func (e seedEntry) list(name string) []*yaml.Node {
	if n := e.fields[name]; n != nil {
		return n.Content
	}
	return nil
}

func resolved(n *yaml.Node) *yaml.Node {
	if n.Kind == yaml.AliasNode {
		return n.Alias
	}
	return n
}

// readEntry reads a mapping that may have these single values, and this list.
func readEntry(node *yaml.Node, what, singles, list string) (seedEntry, error) {
	e, names := seedEntry{node.Line, map[string]*yaml.Node{}}, strings.Fields(singles+" "+list)
	if node = resolved(node); node.Kind != yaml.MappingNode {
		return e, seedError(e.line, what+" must be a mapping, of "+strings.Join(names, ", "))
	}
	for pair := range slices.Chunk(node.Content, 2) {
		key, value := pair[0], resolved(pair[1])
		switch name := key.Value; {
		case !slices.Contains(names, name):
			return e, seedError(key.Line, fmt.Sprintf("%s has no field %q; it takes %s", what, name, strings.Join(names, ", ")))
		case e.fields[name] != nil:
			return e, seedError(key.Line, name+" is given twice")
		case value.ShortTag() == "!!null":
		case name == list && value.Kind != yaml.SequenceNode:
			return e, seedError(key.Line, name+" must be a list")
		case name != list && value.Kind != yaml.ScalarNode:
			return e, seedError(key.Line, name+" must be a single value")
		default:
			e.fields[name] = value
		}
	}
	return e, nil
}
