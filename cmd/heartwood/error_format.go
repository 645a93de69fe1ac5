package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/fatih/color"
	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/source"
)

// errorFormat is how errors and warnings are printed.
type errorFormat string

const (
	errorsHuman errorFormat = "human"
	errorsPlain errorFormat = "plain"
	errorsJSON  errorFormat = "json"
)

const errorFormatFlag = "error-format"

func (f *errorFormat) String() string { return string(*f) }
func (f *errorFormat) Type() string   { return "human|plain|json" }

func (f *errorFormat) Set(text string) error {
	chosen := errorFormat(text)
	if chosen != errorsHuman && chosen != errorsPlain && chosen != errorsJSON {
		return errors.New("it must be human, plain or json")
	}
	*f = chosen
	return nil
}

func registerErrorFormat(root *cobra.Command) {
	format := errorsHuman
	_ = format.Set(os.Getenv("CEDAR_ERROR_FORMAT")) // any other value leaves the default
	root.PersistentFlags().VarP(&format, errorFormatFlag, "f", "print errors and warnings with an excerpt, on one line each, or as JSON")
}

func errorFormatOf(cmd *cobra.Command) errorFormat {
	if flag := cmd.Root().PersistentFlags().Lookup(errorFormatFlag); flag != nil {
		return errorFormat(flag.Value.String())
	}
	return errorsHuman
}

func warn(cmd *cobra.Command, warning *source.Error) {
	warning.Warning = true
	errorFormatOf(cmd).print(cmd.ErrOrStderr(), warning)
}

// print prints an error or a warning, or each of several that are joined.
func (f errorFormat) print(w io.Writer, err error) {
	joined, several := err.(interface{ Unwrap() []error })
	switch {
	case several && err.Error() == errors.Join(joined.Unwrap()...).Error():
		for _, part := range joined.Unwrap() {
			f.print(w, part)
		}
	case f == errorsHuman:
		printForPeople(w, err)
	case f == errorsJSON:
		_ = printJSON(w, faultReportOf(err)) // there is nowhere left to say so
	default:
		fmt.Fprintln(w, faultReportOf(err).line())
	}
}

func printForPeople(w io.Writer, err error) {
	message, label, colour := err.Error(), "error:", color.FgRed
	if fault, located := errors.AsType[*source.Error](err); !located || !strings.HasPrefix(message, fault.Error()) {
		message = "error: " + message
	} else if fault.Warning {
		label, colour = "warning:", color.FgYellow
	}
	fmt.Fprintln(w, strings.Replace(message, label, paint(w, colour, label), 1))
}

// faultReport has the keys of the cedar command's JSON errors, and the line and column besides.
type faultReport struct {
	Message  string        `json:"message"`
	Code     string        `json:"code,omitempty"`
	Severity string        `json:"severity"`
	Causes   []string      `json:"causes"`
	Help     string        `json:"help,omitempty"`
	Filename string        `json:"filename,omitempty"`
	Line     int           `json:"line,omitempty"`
	Column   int           `json:"column,omitempty"`
	Labels   []faultLabel  `json:"labels"`
	Related  []faultReport `json:"related"`
}

type faultLabel struct {
	Span struct {
		Offset int32 `json:"offset"`
		Length int32 `json:"length"`
	} `json:"span"`
}

func plainReport(severity, message string) faultReport {
	return faultReport{Message: message, Severity: severity, Causes: []string{}, Labels: []faultLabel{}, Related: []faultReport{}}
}

func faultReportOf(err error) faultReport {
	report := plainReport("error", err.Error())
	report.Code = source.Code(err)
	fault, located := errors.AsType[*source.Error](err)
	if !located {
		return report
	}
	report.Message, report.Help = strings.Replace(err.Error(), fault.Error(), fault.Message, 1), fault.Hint
	if diagnostic, isOne := errors.AsType[engine.Diagnostic](err); isOne && diagnostic.PolicyID != "" {
		report.Message = fmt.Sprintf("for policy `%s`, %s", diagnostic.PolicyID, fault.Message)
	}
	if fault.Warning {
		report.Severity = "warning"
	}
	if fault.File != nil {
		var label faultLabel
		label.Span.Offset, label.Span.Length = fault.Span.Start, fault.Span.End-fault.Span.Start
		report.Filename, report.Labels = fault.File.Name, []faultLabel{label}
		report.Line, report.Column = fault.File.Position(fault.Span.Start)
	}
	return report
}

func (r faultReport) line() string {
	text := r.Severity + ": " + r.Message
	if r.Line > 0 {
		text = fmt.Sprintf("%s:%d:%d: %s", r.Filename, r.Line, r.Column, text)
	}
	if r.Help != "" {
		text += " (" + r.Help + ")"
	}
	return strings.ReplaceAll(text, "\n", " ")
}
