package statefile

import (
	"errors"
	"io/fs"
	"os"
	"strings"
)

// Names returns the name, without suffix, of each entry of dir that is an [IsHashName] and then suffix.
// So it passes over what file managers, sync tools and editors leave there. dir need not exist.
func Names(dir, suffix string) ([]string, error) {
	entries, err := os.ReadDir(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	var names []string
	for _, entry := range entries {
		if name, ok := strings.CutSuffix(entry.Name(), suffix); ok && IsHashName(name) {
			names = append(names, name)
		}
	}
	return names, err
}

// IsHashName reports whether name is like those of the files that gridauth lists: a long
// hexadecimal number, perhaps after a word and a hyphen. Other tools add to the name of a copy.
func IsHashName(name string) bool {
	const minDigits = 16
	word, hash, hasWord := strings.Cut(name, "-")
	if !hasWord {
		word, hash = "", name
	}
	isWord := strings.Trim(word, "abcdefghijklmnopqrstuvwxyz0123456789") == ""
	return isWord && len(hash) >= minDigits && strings.Trim(hash, "0123456789abcdef") == ""
}
