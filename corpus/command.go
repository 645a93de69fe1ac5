package corpus

import (
	"path/filepath"
	"regexp"
	"strings"
)

// Name returns the shortest path that [Read] takes for a case that has been read or written.
func (c *Case) Name() string {
	if filepath.Base(c.Path) == testFile {
		return filepath.Dir(c.Path)
	}
	return c.Path
}

// ReplayCommand returns the shell command that replays a case that has been read or written.
func (c *Case) ReplayCommand() string {
	path := c.Name()
	if strings.HasPrefix(path, "-") {
		path = "./" + path
	}
	command := "heartwood replay " + shellQuote(path)
	if c.Finding != nil && c.Finding.Implementation != "engine" {
		command += " --impl " + shellQuote(c.Finding.Implementation)
	}
	return command
}

var plainWord = regexp.MustCompile(`^[\w./:@+-]+$`)

func shellQuote(word string) string {
	if plainWord.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
