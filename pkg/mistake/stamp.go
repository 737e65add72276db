package mistake

import (
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"gridauth/pkg/walletkey"
)

// maxStamp is the longest stamp that is read. A good one has about 370 characters.
const maxStamp = 8 << 10

const mendEncoding = "send the JSON of publicKey, scheme and signature as base64url, with no padding"

// An openStamp is what could be read of a stamp, however it was wrapped.
type openStamp struct {
	keys      []key
	signature string
	mistakes  Finding
}

func (s *openStamp) note(what, mend string) {
	s.mistakes = append(s.mistakes, Mistake{Code: StampForm, What: what, Mend: mend})
}

// open reads a stamp leniently, and notes each fault of its form. It fails if there is no key or no signature.
func open(stamp string) (s openStamp, ok bool) {
	if len(stamp) > maxStamp {
		s.note("the stamp is far too long", mendEncoding)
		return s, false
	}
	fields, ok := s.decode(s.unwrap(stamp))
	if !ok {
		return s, false
	}
	var publicKey, scheme string
	wanted := map[string]*string{"publicKey": &publicKey, "scheme": &scheme, "signature": &s.signature}
	if !slices.Equal(slices.Sorted(maps.Keys(fields)), slices.Sorted(maps.Keys(wanted))) {
		s.note("the stamp's fields are not exactly publicKey, scheme and signature", "send those three, spelled so")
	}
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		for wantedName, value := range wanted {
			if strings.EqualFold(strings.ReplaceAll(name, "_", ""), wantedName) {
				_ = json.Unmarshal(fields[name], value) // what is not a string stays empty
			}
		}
	}
	if scheme != walletkey.StampScheme {
		s.note("the stamp's scheme is wrong", "set scheme to "+walletkey.StampScheme)
	}
	s.keys = readKey(publicKey)
	if len(s.keys) == 0 {
		s.note("the stamp's publicKey is no P-256 key", mendKey)
	}
	if s.signature == "" {
		s.note("the stamp has no signature as text", mendSignature)
	}
	return s, len(s.keys) > 0 && s.signature != ""
}

// unwrap takes a stamp out of its quotes, or out of the object that Turnkey's stamper returns.
func (s *openStamp) unwrap(stamp string) string {
	var inner string
	if json.Unmarshal([]byte(stamp), &inner) == nil && inner != "" {
		s.note("the stamp is in quotes", "send it without them")
		return inner
	}
	var result struct {
		Value string `json:"stampHeaderValue"`
	}
	if json.Unmarshal([]byte(stamp), &result) == nil && result.Value != "" {
		s.note("the stamp is the whole object that the stamper returns", "send only its stampHeaderValue")
		return result.Value
	}
	return stamp
}

// decode returns the fields of a stamp in any encoding.
func (s *openStamp) decode(stamp string) (fields map[string]json.RawMessage, ok bool) {
	isObject := func(data []byte) bool { return json.Unmarshal(data, &fields) == nil && fields != nil }
	switch {
	case isObject([]byte(stamp)):
		s.note("the stamp is plain JSON", mendEncoding)
	case isObject(fromHex(stamp)):
		s.note("the stamp is in hex", mendEncoding)
	case !isObject(fromBase64(stamp)):
		s.note(notAStamp(stamp), mendEncoding)
		return nil, false
	case strings.ContainsAny(stamp, " \t\r\n"):
		s.note("the stamp has line ends or spaces in it", "send it as one word")
	}
	if isObject(fromBase64(stamp)) && strings.ContainsAny(stamp, "+/=") {
		s.note("the stamp is padded, or is plain base64", mendEncoding)
	}
	return fields, true
}

func notAStamp(stamp string) string {
	if len(readSignature(stamp)) > 0 {
		return "the stamp has no fields, and looks like a bare signature"
	}
	return "the stamp is not base64url of a whole JSON object"
}

// fromHex decodes hex, with or without 0x. It returns nil for anything else.
func fromHex(text string) []byte {
	data, err := hex.DecodeString(strings.TrimPrefix(text, "0x"))
	if err != nil {
		return nil
	}
	return data
}

// fromBase64 decodes either alphabet, padded or not, and wrapped or not. It returns nil for anything else.
func fromBase64(text string) []byte {
	text = strings.Join(strings.Fields(text), "")
	text = strings.NewReplacer("+", "-", "/", "_").Replace(text)
	data, err := base64.RawURLEncoding.DecodeString(strings.TrimRight(text, "="))
	if err != nil {
		return nil
	}
	return data
}

// An encoded value is bytes, with the name of the encoding that they came in. Plain hex has no name.
type encoded struct {
	data     []byte
	encoding string
}

// decodings returns each way to read text as bytes. Hex is also base64, so there may be two.
func decodings(text string) []encoded {
	asHex := encoded{data: fromHex(text)}
	if strings.HasPrefix(text, "0x") {
		asHex.encoding = "written with 0x"
	}
	return []encoded{asHex, {data: fromBase64(text), encoding: "in base64"}}
}

// wrongForm returns a mistake that lists what is wrong with a field, or nothing if all the faults are empty.
func wrongForm(code Code, field, mend string, faults ...string) Finding {
	faults = slices.DeleteFunc(faults, func(fault string) bool { return fault == "" })
	if len(faults) == 0 {
		return nil
	}
	return Finding{{Code: code, What: "the stamp's " + field + " is " + strings.Join(faults, ", and "), Mend: mend}}
}
