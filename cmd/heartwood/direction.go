package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/engine/source"
)

const (
	toJSON         = "cedar-to-json"
	toCedar        = "json-to-cedar"
	toResolvedJSON = "cedar-to-json-with-resolved-types"
)

// directionFlag is the way in which a file is translated. Empty leaves it to the content.
type directionFlag struct {
	chosen  string
	allowed []string
}

func (f *directionFlag) register(cmd *cobra.Command, allowed ...string) {
	f.allowed = allowed
	cmd.Flags().StringVar(&f.chosen, "direction", "", strings.Join(allowed, " or ")+" (default: told from the content)")
}

// read reads a file, and says which way it is to be translated.
func (f *directionFlag) read(cmd *cobra.Command, path string) (file *source.File, direction string, err error) {
	if f.chosen != "" && !slices.Contains(f.allowed, f.chosen) {
		return nil, "", fmt.Errorf("--direction must be %s, not %q", strings.Join(f.allowed, " or "), f.chosen)
	}
	file, err = readFile(cmd, path)
	switch {
	case err != nil || f.chosen != "":
		return file, f.chosen, err
	case file.LooksLikeJSON():
		return file, toCedar, nil
	}
	return file, toJSON, nil
}
