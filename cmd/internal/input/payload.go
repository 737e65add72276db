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
	const hint = "give payloadToSign, or the whole body of the reply that has it; --exact takes any bytes as they are"
	refuse := func(why string) ([]byte, bool, error) {
		return nil, false, Errorf("%s %s", name, why).WithHint(hint)
	}
	text, err := Text(name, raw)
	if err != nil {
		return refuse("is " + NotText)
	}
	text = strings.TrimFunc(text, isBlank)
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
		return []byte(value), true, nil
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
	UTF16         bool
	ByteOrderMark bool
	FinalLineEnd  bool
	// CarriageReturn is set if that line end has one.
	CarriageReturn bool
}

// AdditionsTo returns what a text has that no payload of Grid's does.
func AdditionsTo(raw []byte) Additions {
	const lineEndBytes = "\r\n\x00" // with their zeros in UTF-16
	text := string(raw)
	end := text[len(strings.TrimRight(text, lineEndBytes)):]
	return Additions{
		UTF16:          strings.HasPrefix(text, "\xff\xfe") || strings.HasPrefix(text, "\xfe\xff"),
		ByteOrderMark:  strings.HasPrefix(text, "\ufeff"),
		FinalLineEnd:   strings.ContainsAny(end, "\r\n"),
		CarriageReturn: strings.Contains(end, "\r"),
	}
}
