package routes

import (
	"bytes"
	"cmp"
	"encoding/json"
	"net/http"
	"slices"
	"strings"

	"gridauth/pkg/emulator/internal/model"
)

// These limits hold for every route, so that nothing which the emulator keeps can be huge.
const (
	maxTarget = 8 << 10  // bytes of a path with its query
	maxBody   = 64 << 10 // bytes of a body, and of a record as it is shown
	maxDepth  = 32       // of the JSON in a body
	maxLogged = 1000     // bytes of each text in the request log
	// maxIgnored is how many ignored parameters the log names.
	maxIgnored = 20
)

func (x *exchange) checkTarget() *reply {
	if len(x.request.URL.RequestURI()) > maxTarget {
		return refuse(http.StatusRequestURITooLong, "INVALID_INPUT", "the path and the query are over 8 KiB")
	}
	return nil
}

// checkBodyLimits refuses JSON that nests too deeply, or has a long text. What is not JSON is left to the route.
func (x *exchange) checkBodyLimits() *reply {
	// A proof is checked, and is not kept.
	proofs := []string{"oidcToken", "attestationObject", "clientDataJson", "authenticatorData", "signature"}
	decoder := json.NewDecoder(bytes.NewReader(x.body))
	decoder.UseNumber()
	depth := 0
	// previous is the last text, which in an object is the name of the field.
	previous := ""
	for {
		token, err := decoder.Token()
		if err != nil {
			return nil
		}
		switch token {
		case json.Delim('{'), json.Delim('['):
			depth++
		case json.Delim('}'), json.Delim(']'):
			depth--
		}
		if depth > maxDepth {
			return invalid("the body nests over 32 levels deep")
		}
		if text, isText := token.(string); isText {
			if !model.IsShortText(text) && !slices.Contains(proofs, previous) {
				return badField(cmp.Or(clip(previous), "a text"), model.TextRule)
			}
			previous = text
		}
	}
}

// checkSize refuses a record that is too large for a page of 100. Updates can add up to that, and so can escapes.
func checkSize[T any](what string, record T) *reply {
	if len(toJSON(record)) > maxBody {
		return invalid("the " + what + " would be over 64 KiB")
	}
	return nil
}

// clip returns the start of a text. It is a copy, since a part of a string keeps the whole in memory.
func clip(text string) string {
	if len(text) <= maxLogged {
		return strings.Clone(text)
	}
	return strings.ToValidUTF8(text[:maxLogged], "") + "…"
}
