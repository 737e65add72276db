package config

import (
	"bytes"
	"errors"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"gridauth/pkg/yamlfile"
)

var errTooIntricate = errors.New("its YAML is too intricate to change safely")

// edit returns text, a config file as a person wrote it, with the change from
// before to after made in it. Comments, order, layout and other values stay.
// goccy/go-yaml's editing would drop the comment beside a value that it replaces.
func edit(text string, before, after *yaml.Node) ([]byte, error) {
	// A YAML anchor ties values together, so changing one can change another. If
	// that happens, the second try replaces each alias with a copy.
	for _, expandAliases := range []bool{false, true} {
		edited, err := rewrite(text, before, after, expandAliases)
		if err != nil {
			return nil, err
		}
		result, err := parseFile("", edited)
		if err == nil && equal(result.node(), after) {
			return edited, nil
		}
	}
	return nil, errTooIntricate
}

// rewrite is one try of [edit].
func rewrite(text string, before, after *yaml.Node, expandAliases bool) ([]byte, error) {
	documents, err := yamlfile.Parse(text)
	if err != nil {
		return nil, err
	}
	if len(documents) == 0 {
		// The parser drops the comments of an empty document.
		return encodeYAML(commentsOf(text), after, defaultIndent)
	}
	// The parser would also drop the markers around the document, and what is outside them.
	head, body, tail := splitAtMarkers(text, documents[0].Content[0].Line)
	documents, err = yamlfile.Parse(body)
	if err != nil {
		return nil, err
	}
	if len(documents) != 1 {
		return nil, errTooIntricate
	}
	document := documents[0]
	root := document.Content[0]
	indent := indentOf(root)
	keepLayout(root, strings.Split(body, "\n"))
	if expandAliases {
		copyAliases(root)
	}
	apply(root, before, after)
	edited, err := encodeYAML(head, document, indent)
	return append(edited, tail...), err
}

// splitAtMarkers splits text around the document that has a line, which counts from 1.
// head ends with the --- before the document, and tail begins with the --- or ... after it.
func splitAtMarkers(text string, line int) (head, body, tail string) {
	marker := regexp.MustCompile(`^(---|\.\.\.)(\s+#.*)?\s*$`)
	lines := strings.SplitAfter(text, "\n")
	first := 0
	end := len(lines)
	for i, each := range lines {
		if !marker.MatchString(each) {
			continue
		}
		if i >= line {
			end = i
			break
		}
		first = i + 1
	}
	return strings.Join(lines[:first], ""), strings.Join(lines[first:end], ""), strings.Join(lines[end:], "")
}

const defaultIndent = 2

// indentOf returns how far a file indents its first nested mapping.
func indentOf(root *yaml.Node) int {
	for _, n := range root.Content {
		if isBlockMapping(n) {
			return max(defaultIndent, n.Content[0].Column-root.Column)
		}
	}
	return defaultIndent
}

func encodeYAML(comments string, n *yaml.Node, indent int) ([]byte, error) {
	b := bytes.NewBufferString(comments)
	encoder := yaml.NewEncoder(b)
	encoder.SetIndent(indent)
	if err := encoder.Encode(n); err != nil {
		return nil, err
	}
	if err := encoder.Close(); err != nil {
		return nil, err
	}
	// The encoder indents blank lines too.
	onlySpaces := regexp.MustCompile(`(?m)^ +$`)
	return onlySpaces.ReplaceAll(b.Bytes(), nil), nil
}

func isBlockMapping(n *yaml.Node) bool {
	return n.Kind == yaml.MappingNode && n.Style&yaml.FlowStyle == 0 && len(n.Content) > 0
}

func commentsOf(text string) (comments string) {
	for line := range strings.Lines(text) {
		line = strings.TrimSpace(line)
		if strings.HasPrefix(line, "#") {
			comments += line + "\n"
		}
	}
	return comments
}

func equal(a, b *yaml.Node) bool {
	return a.Kind == b.Kind && a.Value == b.Value && slices.EqualFunc(a.Content, b.Content, equal)
}

// keyIndex returns where key is in a mapping, whose keys and values alternate, or -1.
func keyIndex(mapping *yaml.Node, key string) int {
	for i := 0; i < len(mapping.Content); i += 2 {
		if mapping.Content[i].Value == key {
			return i
		}
	}
	return -1
}

// apply changes written, a node of the person's file, from before to after.
func apply(written, before, after *yaml.Node) {
	if equal(before, after) {
		return
	}
	sameKind := written.Kind == after.Kind && before.Kind == after.Kind
	switch {
	case sameKind && after.Kind == yaml.MappingNode:
		applyToMapping(written, before, after)
	case sameKind && after.Kind == yaml.SequenceNode && len(written.Content) == len(before.Content):
		applyToSequence(written, before, after)
	default:
		copyValue(written, after)
	}
}

// copyValue gives a node the value of another, and leaves its comments.
func copyValue(to, from *yaml.Node) {
	to.Kind = from.Kind
	to.Tag = from.Tag
	to.Style = from.Style
	to.Value = from.Value
	to.Content = from.Content
}

func applyToSequence(written, before, after *yaml.Node) {
	var items []*yaml.Node
	for i, item := range after.Content {
		unchangedAt := slices.IndexFunc(before.Content, func(old *yaml.Node) bool { return equal(old, item) })
		switch {
		case unchangedAt >= 0:
			items = append(items, written.Content[unchangedAt])
		case len(before.Content) == len(after.Content): // the item was changed in its place
			apply(written.Content[i], before.Content[i], item)
			items = append(items, written.Content[i])
		default:
			items = append(items, item)
		}
	}
	written.Content = items
}

func applyToMapping(written, before, after *yaml.Node) {
	if len(written.Content) == 0 {
		written.Style = after.Style // an empty mapping can only be written {}, so that was not a choice
	}
	for i := 0; i < len(after.Content); i += 2 {
		key := after.Content[i]
		value := after.Content[i+1]
		old := &yaml.Node{}
		if j := keyIndex(before, key.Value); j >= 0 {
			old = before.Content[j+1]
		}
		if j := keyIndex(written, key.Value); j >= 0 {
			apply(written.Content[j+1], old, value)
			keepLineComment(written.Content[j], written.Content[j+1])
		} else if !equal(old, value) {
			written.Content = append(written.Content, key, value)
		}
	}
	for i := 0; i < len(before.Content); i += 2 {
		key := before.Content[i].Value
		if keyIndex(after, key) >= 0 {
			continue
		}
		if j := keyIndex(written, key); j >= 0 {
			remove(written, j)
		}
	}
}

// keepLineComment moves a value's comment to its key, if the value has become a
// block of several lines. The encoder would put that comment beside a later key.
func keepLineComment(key, value *yaml.Node) {
	isBlock := len(value.Content) > 0 && value.Style&yaml.FlowStyle == 0
	if isBlock && key.LineComment == "" {
		key.LineComment = value.LineComment
		value.LineComment = ""
	}
}

// remove deletes the key at i, and moves the comments around it to a neighbour.
// The comment above a profile is deleted too, or it would describe the wrong one.
func remove(mapping *yaml.Node, i int) {
	key := mapping.Content[i]
	value := mapping.Content[i+1]
	mapping.Content = slices.Delete(mapping.Content, i, i+2)

	comments := key.FootComment
	if value.Kind != yaml.MappingNode || key.Value == "profiles" {
		comments = joinComments(key.HeadComment, comments)
	}
	switch {
	case i < len(mapping.Content):
		next := mapping.Content[i]
		next.HeadComment = joinComments(comments, next.HeadComment)
	case i > 0:
		previous := mapping.Content[i-2]
		previous.FootComment = joinComments(previous.FootComment, strings.TrimSpace(comments))
	}
}

func joinComments(a, b string) string {
	if strings.TrimSpace(a) == "" {
		return b
	}
	return strings.TrimSuffix(a+"\n"+b, "\n")
}

// keepLayout marks in n what the encoder would otherwise lose or respell. lines
// are those of the file that n was read from.
func keepLayout(n *yaml.Node, lines []string) {
	for i, child := range n.Content {
		keepLayout(child, lines)
		if child.Tag == "!!merge" {
			child.Tag = "" // the encoder would write the tag out
		}
		isLaterKey := isBlockMapping(n) && i > 0 && i%2 == 0
		// After a foot comment, the encoder adds a blank line by itself.
		if isLaterKey && followsBlankLine(child, lines) && n.Content[i-2].FootComment == "" {
			child.HeadComment = "\n" + child.HeadComment
		}
	}
}

// followsBlankLine reports whether the line above a key and its comment is blank.
func followsBlankLine(key *yaml.Node, lines []string) bool {
	above := key.Line - 2 // Line counts from 1
	if key.HeadComment != "" {
		above -= 1 + strings.Count(key.HeadComment, "\n")
	}
	return above >= 0 && above < len(lines) && strings.TrimSpace(lines[above]) == ""
}

// copyAliases replaces each alias and merge key under n with a copy of what it stands for.
func copyAliases(n *yaml.Node) {
	if n.Kind == yaml.AliasNode {
		copyValue(n, n.Alias)
	}
	n.Anchor = ""
	n.Content = slices.Clone(n.Content)
	for i, child := range n.Content {
		n.Content[i] = new(*child)
		copyAliases(n.Content[i])
	}
	if n.Kind == yaml.MappingNode {
		expandMergeKey(n)
	}
}

// expandMergeKey replaces the << key of a mapping with the keys that it brings in.
func expandMergeKey(n *yaml.Node) {
	i := keyIndex(n, "<<")
	if i < 0 {
		return
	}
	sources := []*yaml.Node{n.Content[i+1]}
	if sources[0].Kind == yaml.SequenceNode {
		sources = sources[0].Content
	}
	n.Content = slices.Delete(n.Content, i, i+2)
	for _, source := range sources {
		for pair := range slices.Chunk(source.Content, 2) {
			if keyIndex(n, pair[0].Value) < 0 {
				n.Content = append(n.Content, pair...)
			}
		}
	}
}
