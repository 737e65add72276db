package routes

import (
	"bytes"
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"strings"

	"gridauth/pkg/emulator/internal/model"
)

const unknownField = "is not a field that the emulator takes here"

// refuseOrIgnore deals with a parameter that would have no effect. December2026
// refuses it. The older protocols let it pass, and log it as ignored.
func (x *exchange) refuseOrIgnore(name, why string) *reply {
	if x.December() || x.route.strict {
		return badField(name, why)
	}
	x.ignore(name)
	return nil
}

// ignore logs parameters as having had no effect.
func (x *exchange) ignore(names ...string) {
	for _, name := range names {
		if !slices.Contains(x.ignored, name) {
			x.ignored = append(x.ignored, name)
		}
	}
}

// parseBody reads the request's JSON body, whose every field must be one of T's.
func parseBody[T any](x *exchange) (T, *reply) {
	body, refusal := decodeBody[T](x)
	if refusal != nil {
		return body, refusal
	}
	if _, found := firstUnknownField[T](x.body); !found {
		return body, nil
	}
	for _, field := range splitFields(x.body) {
		name, found := firstUnknownField[T](field)
		if !found {
			continue
		}
		if refusal := x.refuseOrIgnore(name, unknownField); refusal != nil {
			return body, refusal
		}
	}
	return body, nil
}

// decodeBody reads the request's JSON body, and leaves unknown fields to its caller.
func decodeBody[T any](x *exchange) (T, *reply) {
	var body T
	if !x.sendsJSON() {
		return body, invalid("the body must be JSON, with Content-Type: application/json")
	}
	if refusal := x.checkCharset(); refusal != nil {
		return body, refusal
	}
	err := json.Unmarshal(x.body, &body)
	if typeErr, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && typeErr.Field != "" {
		return body, badField(typeErr.Field, "cannot be a JSON "+typeErr.Value)
	}
	if err != nil {
		return body, invalid("the body is not the JSON that this route takes")
	}
	return body, nil
}

// splitFields returns a JSON object for each field of body, since a decoder
// reports only the first field that is wrong.
func splitFields(body []byte) [][]byte {
	var fields model.Object
	_ = json.Unmarshal(body, &fields) // What is not an object has no fields.
	var objects [][]byte
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		objects = append(objects, toJSON(model.Object{name: fields[name]}))
	}
	return objects
}

// firstUnknownField returns the first field in data, at any depth, that a T lacks.
func firstUnknownField[T any](data []byte) (name string, found bool) {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	err := decoder.Decode(new(T))
	if err == nil {
		return "", false
	}
	// The error for an unknown field has no type, only this text.
	quoted, found := strings.CutPrefix(err.Error(), "json: unknown field ")
	return strings.Trim(quoted, `"`), found
}

// allowFields checks that the body, if there is one, has no field but these. It is for
// a route that takes no body, or whose fields depend on the type of a credential or a customer.
func (x *exchange) allowFields(allowed ...string) *reply {
	if len(bytes.TrimSpace(x.body)) == 0 {
		return nil
	}
	var fields model.Object
	if err := json.Unmarshal(x.body, &fields); err != nil {
		return x.refuseOrIgnore("the body", "is not a JSON object")
	}
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		if slices.Contains(allowed, name) {
			continue
		}
		if refusal := x.refuseOrIgnore(name, unknownField); refusal != nil {
			return refusal
		}
	}
	return nil
}
