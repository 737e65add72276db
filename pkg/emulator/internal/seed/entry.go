package seed

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"gridauth/pkg/emulator/internal/model"
)

// ErrInvalid is in every error about a seed. Package emulator exports it as ErrSeed.
var ErrInvalid = errors.New("bad seed")

func errorAtLine(line int, format string, args ...any) error {
	return fmt.Errorf("%w: line %d: %s", ErrInvalid, line, fmt.Sprintf(format, args...))
}

// An entry is a mapping in a seed file. Its values stay text, so that YAML does
// not make a number of +15550100 or 0x2c75.
type entry struct {
	line   int
	fields map[string]*yaml.Node
}

// A schema says which fields an entry may have.
type schema struct {
	// what names the entry in an error, such as "an account".
	what string
	// scalars are the fields that have a single value.
	scalars []string
	// lists are the fields that have a list.
	lists []string
}

// readEntry reads a mapping that must fit the schema. A field that is null is left out.
func readEntry(node *yaml.Node, s schema) (entry, error) {
	result := entry{line: node.Line, fields: map[string]*yaml.Node{}}
	names := slices.Concat(s.scalars, s.lists)
	node = followAlias(node)
	if node.Kind != yaml.MappingNode {
		return entry{}, errorAtLine(result.line, "%s must be a mapping, of %s", s.what, strings.Join(names, ", "))
	}
	for pair := range slices.Chunk(node.Content, 2) {
		name := pair[0].Value
		line := pair[0].Line
		value := followAlias(pair[1])
		switch {
		case !slices.Contains(names, name):
			return entry{}, errorAtLine(line, "%s has no field %q; it takes %s", s.what, name, strings.Join(names, ", "))
		case result.fields[name] != nil:
			return entry{}, errorAtLine(line, "%s is given twice", name)
		case value.ShortTag() == "!!null":
			continue
		case slices.Contains(s.lists, name) && value.Kind != yaml.SequenceNode:
			return entry{}, errorAtLine(line, "%s must be a list", name)
		case slices.Contains(s.scalars, name) && value.Kind != yaml.ScalarNode:
			return entry{}, errorAtLine(line, "%s must be a single value", name)
		}
		result.fields[name] = value
	}
	return result, nil
}

func followAlias(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

// text returns a field's value, trimmed. It is empty if the field is absent.
func (e entry) text(name string) string {
	if node := e.fields[name]; node != nil {
		return strings.TrimSpace(node.Value)
	}
	return ""
}

// constant returns a field's value as Grid spells a type, so that a seed may say sms-otp for SMS_OTP.
func (e entry) constant(name string) string {
	return strings.ToUpper(strings.ReplaceAll(e.text(name), "-", "_"))
}

// number returns a field's value, and whether it is from 0 to limit. It is 0 if the field is absent.
func (e entry) number(name string, limit int64) (n int64, ok bool) {
	text := e.text(name)
	if text == "" {
		return 0, true
	}
	n, err := strconv.ParseInt(strings.ReplaceAll(text, "_", ""), 10, 64)
	return n, err == nil && n >= 0 && n <= limit
}

// balance returns the field of that name, which is in millionths of a currency.
func (e entry) balance(code string, problems *model.FieldErrors) int64 {
	balance, ok := e.number("balance", model.MaxAmount)
	problems.Require(ok, "balance", "must be a whole number of millionths of a "+code+", such as 12500000 for 12.50")
	return balance
}

// boolean returns a field's value, or fallback if the field is absent.
func (e entry) boolean(name string, fallback bool, problems *model.FieldErrors) bool {
	switch strings.ToLower(e.text(name)) {
	case "":
		return fallback
	case "true", "yes", "on":
		return true
	case "false", "no", "off":
		return false
	}
	problems.Add(name, "must be true or false")
	return fallback
}

// time returns a field's value, or fallback if the field is absent. An age, such as 10m, counts back from now.
func (e entry) time(name string, fallback, now time.Time, problems *model.FieldErrors) time.Time {
	if e.text(name) == "" {
		return fallback
	}
	parsed, ok := parseTime(e.text(name), now)
	problems.Require(ok, name, "must be an age such as 10m or 3d, a date such as 2026-01-05, "+
		"or a time such as 2026-01-05T09:00:00Z")
	return parsed.UTC().Truncate(time.Second)
}

func (e entry) list(name string) []*yaml.Node {
	if node := e.fields[name]; node != nil {
		return node.Content
	}
	return nil
}

// lineOf returns the line of a field, or that of the entry if the field is absent.
func (e entry) lineOf(name string) int {
	if node := e.fields[name]; node != nil {
		return node.Line
	}
	return e.line
}

// firstError returns the first of some problems, as an error that names its line.
func (e entry) firstError(problems model.FieldErrors) error {
	first := problems[0]
	return errorAtLine(e.lineOf(first.Field), "%s %s", first.Field, first.Message)
}
