// Command install makes sure that protoc is there, for .ci/crate.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/heartwood-authz/heartwood/internal/apt"
	"github.com/heartwood-authz/heartwood/internal/cargo"
)

func main() {
	if _, missing := cargo.Protoc(); missing != nil {
		if err := apt.Install(context.Background(), "protobuf-compiler", os.Stderr); err != nil {
			fmt.Fprintln(os.Stderr, "error:", errors.Join(err, missing))
			os.Exit(1)
		}
	}
}
