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
	u.json = asJSON || jq != ""
	u.jq = nil
	u.noInput = noInput
	if jq == "" {
		return nil
	}
	query, err := gojq.Parse(jq)
	if err != nil {
		return input.Errorf("--jq: %v", err)
	}
	if _, err := gojq.Compile(query); err != nil {
		return input.Errorf("--jq: %v", err)
	}
	u.jq = query
	return nil
}

// JSON reports whether results are printed as JSON.
func (u *UI) JSON() bool { return u.json }

// Print prints a result. Under --json or --jq it prints value. Otherwise it calls
// human, which prints the result for a person. If human is nil, it always prints value.
func Print[T any](ctx context.Context, u *UI, value T, human func()) error {
	if !u.json && human != nil {
		human()
		return nil
	}
	if err := printJSON(ctx, u, value); err != nil {
		return &ResultError{Err: err}
	}
	return nil
}

func printJSON[T any](ctx context.Context, u *UI, value T) error {
	var document bytes.Buffer
	encoder := newEncoder(&document, "")
	if u.jq != nil {
		encoder.SetIndent("", "") // nobody sees it
	}
	if err := encoder.Encode(value); err != nil {
		return err
	}
	if u.jq != nil {
		return u.printFiltered(ctx, &document)
	}
	u.print(safeJSON(document.Bytes()))
	return nil
}

// EncodeJSON returns value as --json prints it, which is safe to show on a terminal.
func EncodeJSON[T any](value T) (string, error) {
	var document bytes.Buffer
	if err := newEncoder(&document, "").Encode(value); err != nil {
		return "", err
	}
	return safeJSON(document.Bytes()), nil
}

// PrintList is [Print] for a list. An empty list is [] in JSON, and never null.
func PrintList[T any](ctx context.Context, u *UI, list []T, human func()) error {
	if list == nil {
		list = []T{}
	}
	if !u.json || u.jq != nil || len(list) == 0 {
		return Print(ctx, u, list, human)
	}

	// Encoding a long list all at once would take many times its size in memory.
	var document bytes.Buffer
	var item bytes.Buffer
	encoder := newEncoder(&item, jsonIndent)
	separator := "[\n"
	for _, value := range list {
		item.Reset()
		if err := encoder.Encode(value); err != nil {
			return err
		}
		document.WriteString(separator + jsonIndent)
		document.WriteString(safeJSON(bytes.TrimSpace(item.Bytes())))
		separator = ",\n"
	}
	document.WriteString("\n]\n")
	_, _ = u.Write(document.Bytes()) // UI.Err reports a failure
	return nil
}

const jsonIndent = "  "

// newEncoder returns an encoder that indents, and starts each line after the first with prefix.
func newEncoder(document *bytes.Buffer, prefix string) *json.Encoder {
	encoder := json.NewEncoder(document)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent(prefix, jsonIndent)
	return encoder
}

// printFiltered prints each value that the --jq expression makes of document.
func (u *UI) printFiltered(ctx context.Context, document *bytes.Buffer) error {
	hasSecret := u.Secrets.Text(document.String()) != document.String()

	var value any // jq's values have no static type
	decoder := json.NewDecoder(document)
	decoder.UseNumber()
	if err := decoder.Decode(&value); err != nil {
		return err
	}
	// Compiling fills in jq's $ENV. It is done only now, when every secret to leave out of that is known.
	code, err := gojq.Compile(u.jq, gojq.WithEnvironLoader(u.Secrets.Environ))
	if err != nil {
		return err
	}

	results := code.RunWithContext(ctx, value)
	for u.writeErr == nil { // UI.Err reports a failure to write
		result, ok := results.Next()
		if !ok {
			break
		}
		switch result := result.(type) {
		case error:
			// jq's errors quote the start of a value, and the redactor does not recognise part of a secret.
			if hasSecret {
				result = errors.New("the details would show part of a secret")
			}
			return fmt.Errorf("--jq failed on the result: %w", result)
		case string:
			u.print(escapeLines(result) + "\n")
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

// With is one of Grid's objects, with extra fields from gridauth. In JSON the two are one object.
type With[Object, Extra any] struct {
	Object Object
	Extra  Extra
}

// MarshalJSON implements [json.Marshaler].
func (w With[Object, Extra]) MarshalJSON() ([]byte, error) {
	object, err := jsonFields(w.Object)
	if err != nil {
		return nil, err
	}
	extra, err := jsonFields(w.Extra)
	if err != nil {
		return nil, err
	}
	maps.Copy(object, extra)
	return json.Marshal(object)
}

// jsonFields returns the fields that object has in JSON.
func jsonFields[T any](object T) (map[string]json.RawMessage, error) {
	encoded, err := json.Marshal(object)
	if err != nil {
		return nil, err
	}
	var fields map[string]json.RawMessage
	if err := json.Unmarshal(encoded, &fields); err != nil {
		return nil, err
	}
	return fields, nil
}
