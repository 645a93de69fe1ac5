// Package fuzz holds the native Go fuzz targets: one for each of the harness's targets, and others that feed
// bytes to the engine's parsers and untyped trees to its evaluator.
//
// They are all in its test files. Run one with go test -fuzz, or all in turn with make fuzz.
package fuzz
