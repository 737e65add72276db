package yamlfile

import (
	"fmt"

	"go.yaml.in/yaml/v3"
)

// With aliases a small file can stand for any number of values. These limit how many.
const (
	freeValues      = 500_000
	valuesPerValue  = 10  // further ones, for each that is written out
	bytesOfOneValue = 100 // a longer text counts as several
)

// checkAliases refuses documents that have too many values once every alias is expanded, or that would never end.
func checkAliases(documents []*yaml.Node) error {
	e := expansion{limit: freeValues, sizes: map[*yaml.Node]int{}}
	for _, document := range documents {
		e.limit += valuesPerValue * countWritten(document)
	}
	for _, document := range documents {
		if err := e.count(document); err != nil {
			return err
		}
	}
	return nil
}

func weight(node *yaml.Node) int {
	return 1 + len(node.Value)/bytesOfOneValue
}

func countWritten(node *yaml.Node) int {
	count := weight(node)
	for _, child := range node.Content {
		count += countWritten(child)
	}
	return count
}

// An expansion counts values as if every alias were expanded, but visits each node only once.
type expansion struct {
	limit int
	total int
	// sizes has the count of each node with an anchor, once the node has ended.
	sizes map[*yaml.Node]int
}

func (e *expansion) count(node *yaml.Node) error {
	if node.Kind == yaml.AliasNode {
		return e.countAlias(node)
	}
	before := e.total
	e.total += weight(node)
	for _, child := range node.Content {
		if err := e.count(child); err != nil {
			return err
		}
	}
	if node.Anchor != "" {
		e.sizes[node] = e.total - before
	}
	return nil
}

func (e *expansion) countAlias(alias *yaml.Node) error {
	size, ended := e.sizes[alias.Alias]
	if !ended && len(alias.Alias.Content) > 0 {
		return fmt.Errorf("line %d: an alias is inside what it refers to", alias.Line)
	}
	e.total += max(size, 1)
	if e.total > e.limit {
		return fmt.Errorf("line %d: aliases and merges repeat too much; this file may stand for at most %d values",
			alias.Line, e.limit)
	}
	return nil
}
