package config

import (
	"fmt"

	"go.yaml.in/yaml/v3"
)

// The limits of a config file, beside that of its size.
const (
	maxKeys  = 1000 // in one mapping
	maxDepth = 64
)

// checkLimits refuses a node that is past a limit, or repeats a key. It must come
// before decoding, which compares every pair of keys and reports each pair that is the same.
func checkLimits(node *yaml.Node, depth int) error {
	if depth > maxDepth && len(node.Content) > 0 {
		return fmt.Errorf("line %d: it is nested more than %d deep", node.Line, maxDepth)
	}
	if node.Kind == yaml.MappingNode {
		if err := checkKeys(node); err != nil {
			return err
		}
	}
	for _, child := range node.Content {
		if err := checkLimits(child, depth+1); err != nil {
			return err
		}
	}
	return nil
}

func checkKeys(mapping *yaml.Node) error {
	lineOf := map[string]int{}
	for i := 0; i < len(mapping.Content); i += 2 { // keys and values alternate
		key := mapping.Content[i]
		if first, repeated := lineOf[key.Value]; repeated {
			return fmt.Errorf("line %d: the key %.60q is already defined at line %d", key.Line, key.Value, first)
		}
		if len(lineOf) == maxKeys {
			return fmt.Errorf("line %d: there are more than %d keys in one mapping", key.Line, maxKeys)
		}
		lineOf[key.Value] = key.Line
	}
	return nil
}
