// Command install makes sure that cvc5 and z3 are there, for the Makefile.
package main

import (
	"context"
	"fmt"
	"os"

	"github.com/heartwood-authz/heartwood/internal/cvc5"
	"github.com/heartwood-authz/heartwood/internal/z3"
)

func main() {
	ctx := context.Background()
	path, err := cvc5.Ensure(ctx, os.Stderr)
	if err == nil {
		_, err = cvc5.Version(ctx, path)
	}
	if err == nil {
		path, err = z3.Ensure(ctx, os.Stderr)
	}
	if err == nil {
		_, err = z3.Version(ctx, path)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "error:", err)
		os.Exit(1)
	}
}
