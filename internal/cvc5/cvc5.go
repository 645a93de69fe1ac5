// Package cvc5 finds the SMT solver, and installs it with apt where it is missing.
package cvc5

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"

	"github.com/heartwood-authz/heartwood/internal/apt"
	"github.com/heartwood-authz/heartwood/internal/child"
)

// Variable is the environment variable that names the solver.
const Variable = "CVC5"

const advice = "install it with `sudo apt-get install cvc5`, or take a release from https://cvc5.github.io and set " + Variable + " to its path"

var errMissing = errors.New("cvc5 is not on the PATH; " + advice)

// Find returns the solver's path: the one given if that is not empty, else the one in [Variable], else cvc5 on the PATH.
func Find(given string) (string, error) {
	named := cmp.Or(given, os.Getenv(Variable))
	path, err := exec.LookPath(cmp.Or(named, "cvc5"))
	switch {
	case err == nil:
		return path, nil
	case named == "":
		return "", errMissing
	}
	return "", fmt.Errorf("cannot run %s as cvc5: %w; %s", named, errors.Unwrap(err), advice)
}

// Version returns the version that the solver at path reports, such as "1.0.3".
func Version(ctx context.Context, path string) (string, error) {
	printed, err := child.Output(child.Command(ctx, path, "--version"))
	if err != nil {
		return "", err
	}
	line, _, _ := strings.Cut(printed, "\n")
	if strings.Contains(line, "cvc5") {
		for word := range strings.FieldsSeq(line) {
			if '0' <= word[0] && word[0] <= '9' {
				return word, nil
			}
		}
	}
	return "", fmt.Errorf("%s is not cvc5: asked for its version, it said %.80q", path, line)
}

// Ensure is [Find], but installs the solver if none is named and none is on the PATH. It never asks for a password.
func Ensure(ctx context.Context, progress io.Writer) (string, error) {
	if path, err := Find(""); !errors.Is(err, errMissing) {
		return path, err
	}
	if err := apt.Install(ctx, "cvc5", progress); err != nil {
		return "", fmt.Errorf("%w\n%w", err, errMissing)
	}
	return Find("")
}
