package payload

import (
	"bytes"
	"encoding/json"
	"strings"
)

// valuesAt returns every value that a JSON document has at any of the dotted
// paths, going through lists. A string is decoded, null is empty, and any other
// value is as it was written.
func valuesAt(document string, paths ...string) []string {
	var values []string
	for _, path := range paths {
		for _, raw := range follow(document, path) {
			var value string
			if json.Unmarshal(raw, &value) != nil {
				value = string(raw)
			}
			values = append(values, value)
		}
	}
	return values
}

// follow walks one dotted path, a name at a time.
func follow(document, path string) []json.RawMessage {
	found := []json.RawMessage{json.RawMessage(strings.TrimPrefix(document, "\ufeff"))}
	for name := range strings.SplitSeq(path, ".") {
		var next []json.RawMessage
		for _, object := range found {
			for _, value := range members(object, name) {
				next = append(next, elements(value)...)
			}
		}
		found = next
	}
	return found
}

// elements returns what is in a list, and any other value by itself.
func elements(value json.RawMessage) []json.RawMessage {
	var list []json.RawMessage
	if value[0] == '[' && json.Unmarshal(value, &list) == nil {
		return list
	}
	return []json.RawMessage{value}
}

// members returns every value that a JSON object gives name. Parsers disagree on
// which of two duplicates counts, on letter case, and on whether user_email is
// userEmail, so all of them are returned.
func members(object []byte, name string) []json.RawMessage {
	decoder := json.NewDecoder(bytes.NewReader(object))
	opening, err := decoder.Token()
	if err != nil || opening != json.Delim('{') {
		return nil
	}
	var found []json.RawMessage
	for decoder.More() {
		token, err := decoder.Token()
		if err != nil {
			break
		}
		var value json.RawMessage
		if err := decoder.Decode(&value); err != nil {
			break
		}
		key, _ := token.(string)
		if strings.EqualFold(strings.ReplaceAll(key, "_", ""), name) {
			found = append(found, value)
		}
	}
	return found
}
