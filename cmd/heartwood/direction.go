package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/engine/source"
)

func registerDirection(cmd *cobra.Command, direction *string) {
	cmd.Flags().StringVar(direction, "direction", "", "cedar-to-json or json-to-cedar (default: told from the content)")
}

// readForTranslation reads a file, and says which way it is to be translated.
func readForTranslation(cmd *cobra.Command, path, direction string) (file *source.File, fromJSON bool, err error) {
	if direction != "" && direction != "cedar-to-json" && direction != "json-to-cedar" {
		return nil, false, fmt.Errorf("--direction must be cedar-to-json or json-to-cedar, not %q", direction)
	}
	if file, err = readFile(cmd, path); err != nil {
		return nil, false, err
	}
	return file, direction == "json-to-cedar" || direction == "" && file.LooksLikeJSON(), nil
}
