package ui

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"

	"github.com/itchyny/gojq"

	"gridauth/cmd/internal/input"
)

// Configure sets the output format and whether to prompt. A bad jq expression
// is an error now, before the command has done anything.
func (u *UI) Configure(asJSON bool, jq string, noInput bool) error {
	u.json, u.jq, u.noInput = asJSON || jq != "", nil, noInput
	if jq == "" {
		return nil
	}
	query, err := gojq.Parse(jq)
	if err == nil {
		_, err = gojq.Compile(query)
	}
	if err != nil {
		return input.Errorf("--jq: %v", err)
	}
	u.jq = query
	return nil
}

// JSON reports whether results are printed as JSON.
func (u *UI) JSON() bool { return u.json }

// Print prints a result: value under --json or --jq, and otherwise whatever
// human prints. If human is nil the result is JSON in any case.
func Print[T any](ctx context.Context, u *UI, value T, human func()) error {
	if !u.json && human != nil {
		human()
		return nil
	}
	var document bytes.Buffer
	encoder := json.NewEncoder(&document)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	if err := encoder.Encode(value); err != nil {
		return err
	}
	if u.jq != nil {
		return u.filter(ctx, &document)
	}
	u.print(safeJSON(document.Bytes()))
	return nil
}

// PrintList is [Print] for a list, which is [] and never null when it is empty.
func PrintList[T any](ctx context.Context, u *UI, list []T, human func()) error {
	if list == nil {
		list = []T{}
	}
	return Print(ctx, u, list, human)
}

func (u *UI) filter(ctx context.Context, document *bytes.Buffer) error {
	// jq's errors quote the start of a value, which the redactor would not know.
	secret := u.Secrets.Text(document.String()) != document.String()
	var value any // jq's values have no static type
	decoder := json.NewDecoder(document)
	decoder.UseNumber()
	if err := decoder.Decode(&value); err != nil {
		return err
	}
	// Compiling reads the environment, so it waits until the command has met all its secrets.
	code, err := gojq.Compile(u.jq, gojq.WithEnvironLoader(u.Secrets.Environ))
	if err != nil {
		return err
	}
	results := code.RunWithContext(ctx, value)
	for result, ok := results.Next(); ok && u.writeErr == nil; result, ok = results.Next() {
		switch result := result.(type) {
		case error:
			if secret {
				result = errors.New("the details would show part of a secret")
			}
			return fmt.Errorf("the command ran, but --jq failed on its result: %w", result)
		case string:
			u.print(lines(result) + "\n")
		default:
			encoded, err := gojq.Marshal(result)
			if err != nil {
				return err
			}
			u.print(safeJSON(encoded) + "\n")
		}
	}
	return nil
}

// With is one of Grid's objects with fields of ours beside its own.
type With[Object, Extra any] struct {
	Object Object
	Extra  Extra
}

// MarshalJSON implements [json.Marshaler].
func (w With[Object, Extra]) MarshalJSON() ([]byte, error) {
	object, err := members(w.Object)
	if err != nil {
		return nil, err
	}
	extra, err := members(w.Extra)
	if err != nil {
		return nil, err
	}
	maps.Copy(object, extra)
	return json.Marshal(object)
}

func members[T any](object T) (all map[string]json.RawMessage, err error) {
	encoded, err := json.Marshal(object)
	if err != nil {
		return nil, err
	}
	return all, json.Unmarshal(encoded, &all)
}
