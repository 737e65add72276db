package config

import (
	"bytes"
	"errors"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// edit changes text, which is a config file as a person wrote it, from saying
// before to saying after. Comments, order, layout and untouched values stay.
func edit(text string, before, after *yaml.Node) ([]byte, error) {
	// An anchor ties values together. If that spoils the change, it is undone.
	for _, untie := range []bool{false, true} {
		var document yaml.Node
		if err := yaml.Unmarshal([]byte(text), &document); err != nil {
			return nil, err
		}
		var b bytes.Buffer
		encoder := yaml.NewEncoder(&b)
		encoder.SetIndent(2)
		if len(document.Content) == 0 || document.Content[0].Kind != yaml.MappingNode {
			b.WriteString(commentsOf(text)) // the parser drops those of an empty document
			document = *after
		} else {
			root := document.Content[0]
			if i := slices.IndexFunc(root.Content, isBlockMapping); i >= 0 {
				encoder.SetIndent(max(2, root.Content[i].Content[0].Column-root.Column))
			}
			keepLayout(root, strings.Split(text, "\n"))
			if untie {
				copyAliases(root)
			}
			apply(root, before, after)
		}
		if err := errors.Join(encoder.Encode(&document), encoder.Close()); err != nil {
			return nil, err
		}
		edited := regexp.MustCompile(`(?m)^ +$`).ReplaceAll(b.Bytes(), nil) // the encoder indents blank lines
		if f, err := parseFile("", edited); err == nil && equal(f.node(), after) {
			return edited, nil
		}
	}
	return nil, errors.New("its YAML is too intricate to change safely")
}

func isBlockMapping(n *yaml.Node) bool {
	return n.Kind == yaml.MappingNode && n.Style&yaml.FlowStyle == 0 && len(n.Content) > 0
}

func commentsOf(text string) (comments string) {
	for line := range strings.Lines(text) {
		if line = strings.TrimSpace(line); strings.HasPrefix(line, "#") {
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

// apply makes in written the change from before to after.
func apply(written, before, after *yaml.Node) {
	alike := written.Kind == after.Kind && before.Kind == after.Kind
	switch {
	case equal(before, after):
	case alike && after.Kind == yaml.MappingNode:
		applyToMapping(written, before, after)
	case alike && after.Kind == yaml.SequenceNode && len(written.Content) == len(before.Content):
		var items []*yaml.Node
		for i, item := range after.Content {
			if j := slices.IndexFunc(before.Content, func(old *yaml.Node) bool { return equal(old, item) }); j >= 0 {
				item = written.Content[j]
			} else if len(before.Content) == len(after.Content) {
				apply(written.Content[i], before.Content[i], item)
				item = written.Content[i]
			}
			items = append(items, item)
		}
		written.Content = items
	default:
		written.Kind, written.Tag, written.Style, written.Value, written.Content = after.Kind, after.Tag, after.Style, after.Value, after.Content
	}
}

func applyToMapping(written, before, after *yaml.Node) {
	if len(written.Content) == 0 {
		written.Style = after.Style // {} was no choice of style
	}
	for i := 0; i < len(after.Content); i += 2 {
		key, value, old := after.Content[i], after.Content[i+1], &yaml.Node{}
		if j := keyIndex(before, key.Value); j >= 0 {
			old = before.Content[j+1]
		}
		if j := keyIndex(written, key.Value); j >= 0 {
			apply(written.Content[j+1], old, value)
		} else if !equal(old, value) {
			written.Content = append(written.Content, key, value)
		}
	}
	for i := 0; i < len(before.Content); i += 2 {
		key := before.Content[i].Value
		if j := keyIndex(written, key); j >= 0 && keyIndex(after, key) < 0 {
			remove(written, j)
		}
	}
}

// remove deletes the key at i, and hands the comments around it to a neighbour.
// The one above a profile goes with it, or it would describe the wrong profile.
func remove(mapping *yaml.Node, i int) {
	key, value := mapping.Content[i], mapping.Content[i+1]
	mapping.Content = slices.Delete(mapping.Content, i, i+2)
	kept := key.FootComment
	if value.Kind != yaml.MappingNode || key.Value == "profiles" {
		kept = joinComments(key.HeadComment, kept)
	}
	if i < len(mapping.Content) {
		mapping.Content[i].HeadComment = joinComments(kept, mapping.Content[i].HeadComment)
	} else if i > 0 {
		mapping.Content[i-2].FootComment = joinComments(mapping.Content[i-2].FootComment, strings.TrimSpace(kept))
	}
}

func joinComments(a, b string) string {
	if strings.TrimSpace(a) == "" {
		return b
	}
	return strings.TrimSuffix(a+"\n"+b, "\n")
}

// keepLayout marks in n what the encoder would otherwise lose or respell.
func keepLayout(n *yaml.Node, lines []string) {
	for i, child := range n.Content {
		keepLayout(child, lines)
		if child.Tag == "!!merge" {
			child.Tag = ""
		}
		if !isBlockMapping(n) || i%2 == 1 || i == 0 {
			continue
		}
		above := child.Line - 2
		if child.HeadComment != "" {
			above -= 1 + strings.Count(child.HeadComment, "\n")
		}
		if above >= 0 && above < len(lines) && strings.TrimSpace(lines[above]) == "" && n.Content[i-2].FootComment == "" {
			child.HeadComment = "\n" + child.HeadComment
		}
	}
}

// copyAliases replaces each alias and merge key under n with a copy of what it stands for.
func copyAliases(n *yaml.Node) {
	if n.Kind == yaml.AliasNode {
		n.Kind, n.Tag, n.Style, n.Value, n.Content = n.Alias.Kind, n.Alias.Tag, n.Alias.Style, n.Alias.Value, n.Alias.Content
	}
	n.Anchor, n.Content = "", slices.Clone(n.Content)
	for i, child := range n.Content {
		n.Content[i] = new(*child)
		copyAliases(n.Content[i])
	}
	if n.Kind != yaml.MappingNode || keyIndex(n, "<<") < 0 {
		return
	}
	i := keyIndex(n, "<<")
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
