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
	toLean         = "cedar-to-lean"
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

func (f *directionFlag) check() error {
	if f.chosen != "" && !slices.Contains(f.allowed, f.chosen) {
		return fmt.Errorf("--direction must be %s, not %q", strings.Join(f.allowed, " or "), f.chosen)
	}
	return nil
}

// of says which way a file is to be translated.
func (f *directionFlag) of(file *source.File) string {
	switch {
	case f.chosen != "":
		return f.chosen
	case file.LooksLikeJSON():
		return toCedar
	}
	return toJSON
}

// read reads a file, and says which way it is to be translated.
func (f *directionFlag) read(cmd *cobra.Command, path string) (file *source.File, direction string, err error) {
	if err := f.check(); err != nil {
		return nil, "", err
	}
	if file, err = readFile(cmd, path); err != nil {
		return nil, "", err
	}
	return file, f.of(file), nil
}
