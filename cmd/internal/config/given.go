package config

import (
	"errors"
	"strings"

	"gridauth/cmd/internal/input"
)

// The values of a switch.
const (
	on  = "true"
	off = "false"
)

// A given is the value of a setting, and where it came from. The zero value is not set.
type given struct {
	value  string
	source string
}

func (g given) isSet() bool  { return g.source != "" }
func (g given) isFlag() bool { return strings.HasPrefix(g.source, "--") }
func (g given) isOn() bool   { return g.value == on }
func (g given) isOff() bool  { return g.value == off }

// or returns g if it is set, and otherwise value from source, unless that is empty.
func (g given) or(value, source string) given {
	if g.isSet() || value == "" {
		return g
	}
	return given{value: value, source: source}
}

// howToDrop tells a person how to be rid of the setting.
func (g given) howToDrop() string {
	switch {
	case g.isFlag():
		return "leave out " + g.source
	case strings.HasPrefix(g.source, "GRID"):
		return "unset " + g.source
	default:
		return "correct " + g.source
	}
}

// invalid returns the error for a value from source that could not be read.
func invalid(source string, err error) error {
	e := input.Errorf("%s: %v", source, err)
	if cause, ok := errors.AsType[*input.Error](err); ok {
		e.Hint = cause.Hint
	}
	return e
}
