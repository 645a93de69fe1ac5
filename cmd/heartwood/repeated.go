package main

import (
	"errors"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// pathsFlag is the value of a flag that names files or folders, and may be repeated.
type pathsFlag []string

func (f *pathsFlag) String() string { return strings.Join(*f, ", ") }
func (f *pathsFlag) Type() string   { return "paths" }

// Set takes a lone empty path for none. Beside others it is refused, since it is most likely a shell variable that was not set.
func (f *pathsFlag) Set(path string) error {
	if len(*f) > 0 && (path == "" || (*f)[0] == "") {
		return errors.New("one of its paths is empty")
	}
	*f = append(*f, path)
	return nil
}

func (f pathsFlag) given() bool { return len(f) > 0 && f[0] != "" }

// or returns the paths, or the fallback if none is given.
func (f pathsFlag) or(fallback ...string) pathsFlag {
	if f.given() {
		return f
	}
	return fallback
}

// textOptions are the flags that take text and name no input. Like numbers, times and choices, they keep their last value.
var textOptions = []string{"out", "into", "summary", "shard", "as", "direction", "validation-mode", "cvc5-path", "z3-path"}

// refuseRepeats makes it an error to repeat any other flag that takes one text, in the command and those below it.
// Otherwise the last value would win, and the command could pass without a look at the first.
func refuseRepeats(cmd *cobra.Command) {
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		if flag.Value.Type() == "string" && !slices.Contains(textOptions, flag.Name) {
			flag.Value = &onceValue{Value: flag.Value}
		}
	})
	for _, sub := range cmd.Commands() {
		refuseRepeats(sub)
	}
}

type onceValue struct {
	pflag.Value
	given bool
}

func (v *onceValue) Set(text string) error {
	if v.given {
		return errors.New("it can be given only once")
	}
	v.given = true
	return v.Value.Set(text)
}
