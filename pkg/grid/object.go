package grid

import "encoding/json"

// members are the fields of an object as Grid sent it. Grid adds fields
// without notice, so the exported types keep them all and encode them again.
type members map[string]json.RawMessage

// only returns the members that have one of these names.
func (all members) only(names ...string) members {
	kept := members{}
	for _, name := range names {
		if value, ok := all[name]; ok {
			kept[name] = value
		}
	}
	return kept
}

// decode fills both the known fields of an object and its members.
func decode[T any](data []byte, known *T, all *members) error {
	if err := json.Unmarshal(data, known); err != nil {
		return err
	}
	return json.Unmarshal(data, all)
}

// encode returns the known fields of an object, and the members beside them.
func encode[T any](known T, all members) ([]byte, error) {
	data, err := json.Marshal(known)
	if err != nil || len(all) == 0 {
		return data, err
	}
	merged := make(members, len(all))
	for name, value := range all {
		merged[name] = value
	}
	if err := json.Unmarshal(data, &merged); err != nil {
		return nil, err
	}
	return json.Marshal(merged)
}

// lacks returns field if it is absent, for a result's missing method.
func lacks(field string, absent bool) string {
	if absent {
		return field
	}
	return ""
}

// A list is the reply of every list route; only some of them page.
type list[T result] struct {
	Data       []T    `json:"data"`
	HasMore    *bool  `json:"hasMore"`
	NextCursor string `json:"nextCursor"`
}

func (l list[T]) missing() string {
	for _, item := range l.Data {
		if field := item.missing(); field != "" {
			return "data[]." + field
		}
	}
	return lacks("data", l.Data == nil)
}

// optional returns a member that Grid need not send. It is zero if it is absent or malformed.
func optional[T any](all members, name string) (value T) {
	if raw, ok := all[name]; ok {
		_ = json.Unmarshal(raw, &value)
	}
	return value
}
