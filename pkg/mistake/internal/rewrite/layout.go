package rewrite

import "bytes"

// Indenting grows with the square of the nesting. So a text is given up once it
// is maxGrowth times as long as the compact one, and longer than freeSize.
const (
	maxGrowth = 4
	freeSize  = 1 << 20
)

// A layout is where a program puts white space.
type layout struct {
	name  string
	comma string
	colon string
	// indent, if it is set, puts each member on its own line.
	indent string
}

func layouts() []layout {
	return []layout{
		{name: "compact", comma: ",", colon: ":"},
		{name: "with a space after each comma and colon", comma: ", ", colon: ": "},
		{name: "indented by 2 spaces", comma: ",", colon: ": ", indent: "  "},
		{name: "indented by 4 spaces", comma: ",", colon: ": ", indent: "    "},
		{name: "indented by tabs", comma: ",", colon: ": ", indent: "\t"},
		{name: "indented by 1 space", comma: ",", colon: ": ", indent: " "},
		{name: "indented by 3 spaces", comma: ",", colon: ": ", indent: "   "},
	}
}

// write lays out compact JSON. It reports false if that grows too long.
func (l layout) write(out *bytes.Buffer, compact []byte) bool {
	limit := max(freeSize, maxGrowth*len(compact))
	depth := 0
	for len(compact) > 0 && out.Len() <= limit {
		token := compact[:tokenLength(compact)]
		compact = compact[len(token):]
		switch string(token) {
		case "{", "[":
			depth++
			out.Write(token)
			l.newLine(out, depth)
		case "}", "]":
			depth--
			l.newLine(out, depth)
			out.Write(token)
		case ",":
			out.WriteString(l.comma)
			l.newLine(out, depth)
		case ":":
			out.WriteString(l.colon)
		default:
			out.Write(token)
		}
	}
	return len(compact) == 0
}

func (l layout) newLine(out *bytes.Buffer, depth int) {
	if l.indent == "" {
		return
	}
	out.WriteByte('\n')
	for range depth {
		out.WriteString(l.indent)
	}
}

// tokenLength measures what compact JSON starts with: a string, an empty object or array, or any other byte.
func tokenLength(compact []byte) int {
	switch compact[0] {
	case '"':
		end := 1
		for compact[end] != '"' {
			if compact[end] == '\\' {
				end++
			}
			end++
		}
		return end + 1
	case '{', '[':
		if compact[1] == '}' || compact[1] == ']' {
			return 2
		}
	}
	return 1
}
