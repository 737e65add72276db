package input

import (
	"encoding/json"
	"strings"
)

// A gridReply has the places where a reply of Grid's carries a payload.
type gridReply struct {
	Payload      json.RawMessage `json:"payloadToSign"`
	Instructions []struct {
		Info struct {
			Type    string          `json:"accountType"`
			Payload json.RawMessage `json:"payloadToSign"`
		} `json:"accountOrWalletInfo"`
	} `json:"paymentInstructions"`
	// Code, with one of the other two, marks a refusal.
	Code    string `json:"code"`
	Reason  string `json:"reason"`
	Message string `json:"message"`
}

// PayloadInReply returns the payloadToSign of Grid's 202 reply, or of a quote. If raw is
// no reply, and so may be the payload itself, found is false. What is neither is an error.
func PayloadInReply(name string, raw []byte) (payload []byte, found bool, err error) {
	const hint = "give Grid's payloadToSign, or the whole body of the reply that has it; --exact takes the bytes as they are"
	refuse := func(why string) ([]byte, bool, error) {
		return nil, false, Errorf("%s %s", name, why).WithHint(hint)
	}
	text := strings.TrimFunc(decode(raw), isBlank)
	var reply gridReply
	_ = json.Unmarshal([]byte(text), &reply) // what is no reply has none of its members

	field := reply.Payload
	for _, instruction := range reply.Instructions {
		if instruction.Info.Type != "EMBEDDED_WALLET" {
			continue
		}
		if field != nil {
			return refuse("has more than one payloadToSign")
		}
		field = instruction.Info.Payload
	}
	var value string
	_ = json.Unmarshal(field, &value) // what is not a string stays empty
	switch {
	case value != "":
		_, err := Text(name, raw) // the parser would have replaced bytes that are not text
		return []byte(value), true, err
	case text == "":
		return refuse("is empty")
	case field != nil || reply.Instructions != nil:
		return refuse("is a reply with no payloadToSign as text")
	case reply.Code != "" && reply.Reason+reply.Message != "":
		return refuse("is an error reply, and has no payloadToSign")
	case strings.Contains(text, `"payloadToSign"`):
		return refuse("has a payloadToSign, but is not the JSON of one reply and nothing else")
	case text == "null":
		return refuse("is null, which jq prints for a field that is not there")
	case text[0] == '"' && json.Valid([]byte(text)):
		return refuse("is a JSON string, with its quotes")
	default:
		return nil, false, nil
	}
}

// Additions are what saving or printing has added to a text.
type Additions struct {
	// Wide is set for UTF-16 and UTF-32.
	Wide          bool
	ByteOrderMark bool
	FinalLineEnd  bool
	// CarriageReturn is set if that line end has one.
	CarriageReturn bool
}

// AdditionsTo returns what raw has that no payload of Grid's does.
func AdditionsTo(raw []byte) Additions {
	var a Additions
	if wide := wideEncoding(raw); wide != nil {
		a.Wide = true
		raw, _ = wide.NewDecoder().Bytes(raw) // A decoder replaces what it cannot read, and does not fail.
	}
	text := string(raw)
	lineEnd := text[len(strings.TrimRight(text, "\r\n")):]
	a.ByteOrderMark = strings.HasPrefix(text, "\ufeff")
	a.FinalLineEnd = lineEnd != ""
	a.CarriageReturn = strings.Contains(lineEnd, "\r")
	return a
}
