package rewrite

import (
	"bytes"
	"encoding/json"
	"strings"
)

// A value is a JSON value that remembers how it was written.
type value struct {
	// literal is the value as it came. Of an object or an array it is the opening bracket.
	literal string
	// text is a string's content.
	text    string
	members []member
}

// A member is in an object, or with no key in an array.
type member struct {
	key   *value
	value *value
}

type parser struct {
	source  string
	decoder *json.Decoder
}

func parse(document []byte) (*value, bool) {
	if !json.Valid(document) { // this also limits the nesting, and so the recursion
		return nil, false
	}
	p := parser{source: string(document), decoder: json.NewDecoder(bytes.NewReader(document))}
	p.decoder.UseNumber()
	return p.value(), true
}

func (p parser) value() *value {
	v := p.token()
	if v.literal != "{" && v.literal != "[" {
		return v
	}
	for p.decoder.More() {
		var m member
		if v.literal == "{" {
			m.key = p.token()
		}
		m.value = p.value()
		v.members = append(v.members, m)
	}
	p.token() // the closing bracket
	return v
}

func (p parser) token() *value {
	start := p.decoder.InputOffset()
	token, _ := p.decoder.Token() // the document is valid
	text, _ := token.(string)
	literal := strings.TrimLeft(p.source[start:p.decoder.InputOffset()], ",: \t\r\n")
	return &value{literal: literal, text: text}
}
