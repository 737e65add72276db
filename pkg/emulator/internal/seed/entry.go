package seed

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"gridauth/pkg/emulator/internal/model"
)

// ErrInvalid is in every error about a seed. Package emulator exports it as ErrSeed.
var ErrInvalid = errors.New("bad seed")

// A place is a line of a seed. The file is empty if the seed has no name.
type place struct {
	file string
	line int
}

func (p place) String() string {
	if p.file == "" {
		return fmt.Sprintf("line %d", p.line)
	}
	return fmt.Sprintf("%s, line %d", p.file, p.line)
}

// A lineError is a problem at a line of a seed.
type lineError struct {
	line    place
	problem string
}

func (e *lineError) Error() string { return fmt.Sprintf("%v: %s: %s", ErrInvalid, e.line, e.problem) }

func (e *lineError) Unwrap() error { return ErrInvalid }

func errorAtLine(line place, format string, args ...any) error {
	return &lineError{line: line, problem: fmt.Sprintf(format, args...)}
}

// An entry is a mapping in a seed file. Its values stay text, so that YAML does
// not make a number of +15550100 or 0x2c75.
type entry struct {
	line   place
	fields map[string]*yaml.Node
}

// text returns a field's value, trimmed. It is empty if the field is absent.
func (e entry) text(name string) string {
	node := e.fields[name]
	if node == nil {
		return ""
	}
	value := node.Value
	if node.ShortTag() == "!!binary" {
		_ = node.Decode(&value) // What is not base64 stays as it was written.
	}
	return strings.TrimSpace(value)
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
	n, ok = parseWhole(text)
	return n, ok && n >= 0 && n <= limit
}

// balance returns the field of that name, which is in millionths of a currency.
func (e entry) balance(code string, problems *model.FieldErrors) int64 {
	balance, ok := e.number("balance", model.MaxAmount)
	problems.Require(ok, "balance", "must be a whole number of millionths of a "+code+", such as 12500000 for 12.50")
	return balance
}

// blocked returns an account's status, unless that is ACTIVE.
func (e entry) blocked(problems *model.FieldErrors) string {
	status := e.constant("status")
	problems.OneOf("status", status, "ACTIVE", "FROZEN", "CLOSED", "FAILED")
	if status == "ACTIVE" {
		return ""
	}
	return status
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

// createdAt returns that field, or fallback if it is absent. An age, such as 10m, counts back from now.
func (e entry) createdAt(fallback, now time.Time, problems *model.FieldErrors) time.Time {
	const name = "createdAt"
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
func (e entry) lineOf(name string) place {
	if node := e.fields[name]; node != nil {
		return e.placeOf(node)
	}
	return e.line
}

func (e entry) placeOf(node *yaml.Node) place {
	return place{file: e.line.file, line: node.Line}
}

// firstError returns the first of some problems, as an error that names its line.
func (e entry) firstError(problems model.FieldErrors) error {
	first := problems[0]
	return errorAtLine(e.lineOf(first.Field), "%s %s", first.Field, first.Message)
}
