// Package code gives each rule that an input can break a stable name. Programs and stored signatures rely on those, so a
// code is never renamed or reused.
package code

import (
	"errors"
	"fmt"
)

// coded is an error that knows its rule, and the values that its message was made from.
type coded interface {
	error
	Rule() (code string, args []any)
}

// Of returns the code of the innermost error that has one, which is the most specific, or "".
func Of(err error) string {
	outer, isCoded := errors.AsType[coded](err)
	if !isCoded {
		return ""
	}
	code, args := outer.Rule()
	for _, arg := range args {
		if cause, isError := arg.(error); isError && Of(cause) != "" {
			return Of(cause)
		}
	}
	return code
}

// Errorf is [fmt.Errorf] with a code, for an error that has no place in a file.
func Errorf(code, format string, args ...any) error {
	return &placeless{fmt.Errorf(format, args...), code, args}
}

type placeless struct {
	error
	code string
	args []any
}

func (e *placeless) Rule() (code string, args []any) { return e.code, e.args }

func (e *placeless) Unwrap() error { return errors.Unwrap(e.error) }
