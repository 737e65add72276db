package seed

import (
	"slices"
	"strings"
	"unicode"

	"go.yaml.in/yaml/v3"

	"gridauth/pkg/emulator/internal/model"
)

// A schema says which fields an entry may have.
type schema struct {
	// what names the entry in an error, such as "an account".
	what string
	// scalars are the fields that have a single value.
	scalars []string
	// lists are the fields that have a list.
	lists []string
	// takesTemplates lets the entry have other fields, which only hold values for aliases to refer to.
	takesTemplates bool
}

func (s schema) fieldNames() string {
	return strings.Join(slices.Concat(s.scalars, s.lists), ", ")
}

// readEntry reads a mapping that must fit the schema. A field that is null is left out.
func readEntry(fileName string, node *yaml.Node, s schema) (entry, error) {
	r := entryReader{
		schema: s,
		entry:  entry{line: place{file: fileName, line: node.Line}, fields: map[string]*yaml.Node{}},
	}
	mapping := followAlias(node)
	if strings.HasPrefix(mapping.Value, "//") {
		return entry{}, errorAtLine(r.entry.line, "a comment begins with #, not //")
	}
	if mapping.Kind == yaml.ScalarNode && strings.Contains(mapping.Value, ":") {
		return entry{}, errorAtLine(r.entry.line, "%s must be a mapping: put a plain space after each colon", s.what)
	}
	if mapping.Kind != yaml.MappingNode {
		return entry{}, errorAtLine(r.entry.line, "%s must be a mapping, of %s", s.what, s.fieldNames())
	}
	err := r.read(mapping)
	return r.entry, err
}

// An entryReader collects the fields of a mapping, and of those that it merges with <<.
type entryReader struct {
	schema schema
	entry  entry
	// named has the fields that have been met, even as null. The first mapping to name a field decides it.
	named []string
}

// read needs no limit of its own, since package yamlfile has refused loops and counted what aliases repeat.
func (r *entryReader) read(mapping *yaml.Node) error {
	hasAccounts := slices.ContainsFunc(mapping.Content, func(n *yaml.Node) bool { return n.Value == "accounts" })
	// A field that this mapping names twice is an error, so only those from before it count as overriding.
	namedByNearer := r.named
	var merged []*yaml.Node
	for pair := range slices.Chunk(mapping.Content, 2) {
		name := strings.TrimRightFunc(followAlias(pair[0]).Value, unicode.IsSpace)
		value := followAlias(pair[1])
		switch {
		case name == "<<" && value.Kind == yaml.SequenceNode:
			merged = append(merged, value.Content...)
		case name == "<<" && strings.IndexFunc(value.Value, unicode.IsSpace) == 0:
			return errorAtLine(r.entry.placeOf(value), "there is a no-break space or the like after <<; use a plain space")
		case name == "<<":
			merged = append(merged, pair[1])
		case slices.Contains(namedByNearer, name):
			// A nearer mapping has overridden it.
		case r.isTemplate(name, value, hasAccounts):
			// Its values are checked where an alias uses them.
		default:
			if err := r.addField(name, value, r.entry.placeOf(pair[0])); err != nil {
				return err
			}
		}
	}
	for _, source := range merged {
		if followAlias(source).Kind != yaml.MappingNode {
			return errorAtLine(r.entry.placeOf(source), "<< must be given a mapping, such as *defaults, or a list of them")
		}
		if err := r.read(followAlias(source)); err != nil {
			return err
		}
	}
	return nil
}

func (r *entryReader) addField(name string, value *yaml.Node, line place) error {
	isList := slices.Contains(r.schema.lists, name)
	isScalar := slices.Contains(r.schema.scalars, name)
	if !slices.Contains(r.named, name) {
		r.named = append(r.named, name)
	}
	switch {
	case strings.IndexFunc(name, unicode.IsSpace) == 0:
		return errorAtLine(line, "the line is indented with a no-break space or the like; use plain spaces")
	case !isList && !isScalar:
		return errorAtLine(line, "%s has no field %.100q; it takes %s", r.schema.what, name, r.schema.fieldNames())
	case r.entry.fields[name] != nil:
		return errorAtLine(line, "%s is given twice", name)
	case value.ShortTag() == "!!null":
		return nil
	case isList && value.Kind != yaml.SequenceNode:
		return errorAtLine(line, "%s must be a list", name)
	case isScalar && value.Kind != yaml.ScalarNode:
		return errorAtLine(line, "%s must be a single value", name)
	case !model.IsShortText(value.Value):
		return errorAtLine(line, "%s %s", name, model.TextRule)
	}
	r.entry.fields[name] = value
	return nil
}

// isTemplate reports whether a field only holds values for aliases to refer to. Its name says
// so, as in Compose and GitLab, or it has anchors and cannot be a misspelling of "accounts".
func (r *entryReader) isTemplate(name string, value *yaml.Node, besideAccounts bool) bool {
	if !r.schema.takesTemplates || slices.Contains(r.schema.lists, name) || slices.Contains(r.schema.scalars, name) {
		return false
	}
	if strings.HasPrefix(name, "x-") || strings.HasPrefix(name, ".") {
		return true
	}
	return besideAccounts && hasAnchor(value)
}

func hasAnchor(node *yaml.Node) bool {
	return node.Anchor != "" || slices.ContainsFunc(node.Content, hasAnchor)
}

func followAlias(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}
