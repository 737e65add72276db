// Package rewrite writes a JSON document again, as JavaScript, Python and Go do after parsing it.
//
// It leaves out what is nested deeper than Go's parser allows, what would grow past
// [maxGrowth], and the escapes of half a surrogate pair.
package rewrite

import (
	"bytes"
	"crypto/sha256"
	"iter"
	"strings"
)

// A dialect is how a program writes everything but white space.
type dialect struct {
	// order arranges an object's members. If it is nil, they stay exactly as they came.
	order   func([]member) []member
	escapes escapes
	// number spells a number again. If it is nil, numbers stay as they came.
	number func(literal string) string
	// keepsStrings marks a program that does not parse strings, and can only add escapes.
	keepsStrings bool
}

func dialects() []dialect {
	all := []dialect{
		// Go's json.Compact and json.Indent, and json.Marshal of a RawMessage
		{keepsStrings: true},
		{keepsStrings: true, escapes: escapeHTML},
		// JSON.stringify: plain, of an object rebuilt with sorted keys, and with a list of keys or a stable stringifier
		{order: indexesFirst, number: javaScriptNumber},
		{order: func(m []member) []member { return indexesFirst(sortedByUTF16(m)) }, number: javaScriptNumber},
		{order: sortedByUTF16, number: javaScriptNumber},
	}
	// Python's json.dumps, by ensure_ascii and sort_keys
	for _, e := range []escapes{escapeLeast, escapeNonASCII} {
		all = append(all,
			dialect{order: unique, escapes: e, number: pythonNumber},
			dialect{order: sorted, escapes: e, number: pythonNumber},
		)
	}
	// Go's encoder, by SetEscapeHTML: a map, a map with UseNumber, and a struct
	for _, e := range []escapes{escapeSeparators, escapeHTML} {
		all = append(all,
			dialect{order: sorted, escapes: e, number: goFloat},
			dialect{order: sorted, escapes: e},
			dialect{order: unique, escapes: e, number: goTypedNumber},
		)
	}
	return all
}

// All yields each way to write a document again, with words for how it then differs.
// A text is good only until the next. It yields nothing for what is not JSON.
func All(document []byte) iter.Seq2[[]byte, string] {
	return func(yield func([]byte, string) bool) {
		root, ok := parse(document)
		if !ok {
			return
		}
		var compact, laidOut bytes.Buffer
		written := map[[sha256.Size]byte]bool{}
		for _, d := range dialects() {
			compact.Reset()
			w := writer{dialect: d, out: &compact}
			w.value(root)
			sum := sha256.Sum256(compact.Bytes())
			if written[sum] {
				continue
			}
			written[sum] = true
			for _, l := range layouts() {
				laidOut.Reset()
				if !l.write(&laidOut, compact.Bytes()) {
					continue
				}
				how := strings.Join(append([]string{l.name}, w.changes()...), ", ")
				if !yield(laidOut.Bytes(), how) {
					return
				}
			}
		}
	}
}

// A writer writes values compactly in a dialect, and notes what it changes.
type writer struct {
	dialect
	out *bytes.Buffer

	reordered bool
	reescaped bool
	respelled bool
}

func (w *writer) changes() []string {
	var changes []string
	if w.reordered {
		changes = append(changes, "with its keys in another order")
	}
	if w.reescaped {
		changes = append(changes, w.escapes.String())
	}
	if w.respelled {
		changes = append(changes, "with numbers rounded or spelled another way")
	}
	return changes
}

func (w *writer) value(v *value) {
	switch v.literal[0] {
	case '{':
		w.object(v.members)
	case '[':
		w.array(v.members)
	case '"':
		w.text(v)
	case 't', 'f', 'n':
		w.out.WriteString(v.literal)
	default:
		w.numeral(v.literal)
	}
}

func (w *writer) object(members []member) {
	ordered := members
	if w.order != nil && len(members) > 1 {
		ordered = w.order(members)
	}
	w.out.WriteByte('{')
	for i, m := range ordered {
		if i > 0 {
			w.out.WriteByte(',')
		}
		w.reordered = w.reordered || m.key != members[i].key
		w.text(m.key)
		w.out.WriteByte(':')
		w.value(m.value)
	}
	w.out.WriteByte('}')
}

func (w *writer) array(items []member) {
	w.out.WriteByte('[')
	for i, item := range items {
		if i > 0 {
			w.out.WriteByte(',')
		}
		w.value(item.value)
	}
	w.out.WriteByte(']')
}

func (w *writer) text(v *value) {
	start := w.out.Len()
	if w.keepsStrings {
		w.escapes.add(w.out, v.literal)
	} else {
		w.escapes.quote(w.out, v.text)
	}
	w.reescaped = w.reescaped || string(w.out.Bytes()[start:]) != v.literal
}

func (w *writer) numeral(literal string) {
	spelled := literal
	if w.number != nil && !isSmallInteger(literal) {
		spelled = w.number(literal)
	}
	w.respelled = w.respelled || spelled != literal
	w.out.WriteString(spelled)
}
