package emulator

import (
	"bytes"
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"strings"
)

// unusable refuses a parameter that would have no effect. The older protocols
// have always accepted such parameters, so they only list it as ignored.
func (x *exchange) unusable(name, why string) (refusal reply, ok bool) {
	if x.december() || x.route.is(exact) {
		return badField(name, why), false
	}
	x.ignore(name)
	return reply{}, true
}

// ignore lists parameters as having had no effect.
func (x *exchange) ignore(names ...string) {
	for _, name := range names {
		if !slices.Contains(x.ignored, name) {
			x.ignored = append(x.ignored, name)
		}
	}
}

const unknownField = "is not a field that the emulator takes here"

// newerFields are the fields that the first release did not read. The older
// protocols took them with a value of any type then, and so still do.
const newerFields = "businessInfo currencies kybStatus kycStatus profile region " +
	"description destination immediatelyExecute lockedCurrencyAmount lockedCurrencySide purposeOfPayment remittanceInformation " +
	"source.customerId source.sourceType address adminReference agentId publicKey signature"

// decode reads the request's JSON body, and leaves unknown fields to its caller.
func decode[T any](x *exchange) (body T, refusal reply, ok bool) {
	if mediaType, _, _ := strings.Cut(x.request.Header.Get("Content-Type"), ";"); mediaType != "application/json" {
		return body, invalid("the body must be JSON, with Content-Type: application/json"), false
	}
	err := json.Unmarshal(x.body, &body)
	if err == nil {
		return body, reply{}, true
	}
	refusal, ok = x.mistyped(err)
	for _, field := range x.eachFieldAlone() {
		if err := json.Unmarshal(field, new(T)); err != nil && ok {
			refusal, ok = x.mistyped(err)
		}
	}
	return body, refusal, ok
}

// mistyped judges an error from decoding the body.
func (x *exchange) mistyped(err error) (refusal reply, ok bool) {
	e, isType := errors.AsType[*json.UnmarshalTypeError](err)
	if !isType || e.Field == "" {
		return invalid("the body is not the JSON that this route takes"), false
	}
	field, why := strings.TrimPrefix(e.Field, "Fault."), "cannot be a JSON "+e.Value // a fault embeds a Fault
	unread := newerFields
	if x.route.pattern == "/auth/credentials" {
		unread += " email phoneNumber" // which it did read in a customer
	}
	for newer := range strings.FieldsSeq(unread) {
		if strings.HasPrefix(field+".", newer+".") {
			return x.unusable(field, why)
		}
	}
	return badField(field, why), false
}

// eachFieldAlone returns a body for each of the request's fields, since a decoder tells only of the first that is wrong.
func (x *exchange) eachFieldAlone() (bodies [][]byte) {
	var fields object
	_ = json.Unmarshal(x.body, &fields) // what is not an object has none
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		bodies = append(bodies, encode(object{name: fields[name]}))
	}
	return bodies
}

// parse reads the request's JSON body, whose every field must be one of T's.
func parse[T any](x *exchange) (body T, refusal reply, ok bool) {
	if body, refusal, ok = decode[T](x); !ok {
		return body, refusal, false
	}
	if _, found := unknownIn[T](x.body); !found {
		return body, reply{}, true
	}
	for _, field := range x.eachFieldAlone() {
		if name, found := unknownIn[T](field); found && ok {
			refusal, ok = x.unusable(name, unknownField)
		}
	}
	return body, refusal, ok
}

// unknownIn returns the first field in data, at any depth, that a T lacks.
func unknownIn[T any](data []byte) (name string, found bool) {
	strict := json.NewDecoder(bytes.NewReader(data))
	strict.DisallowUnknownFields()
	if err := strict.Decode(new(T)); err != nil {
		// The error for an unknown field has no type, only this text.
		name, found = strings.CutPrefix(err.Error(), "json: unknown field ")
	}
	return strings.Trim(name, `"`), found
}

// takes checks that the body, if there is one, has no field but these. It is
// for a route whose fields depend on the type of a credential or a customer.
func (x *exchange) takes(names string) (refusal reply, ok bool) {
	var fields map[string]json.RawMessage
	if len(bytes.TrimSpace(x.body)) > 0 && json.Unmarshal(x.body, &fields) != nil {
		return x.unusable("the body", "is not a JSON object")
	}
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		if !slices.Contains(strings.Fields(names), name) {
			if refusal, ok := x.unusable(name, unknownField); !ok {
				return refusal, false
			}
		}
	}
	return reply{}, true
}
