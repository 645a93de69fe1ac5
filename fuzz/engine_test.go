package fuzz

import "testing"

func FuzzFormatLayout(f *testing.F)    { fuzzTarget(f, "format-layout") }
func FuzzMisleadingText(f *testing.F)  { fuzzTarget(f, "misleading-text") }
func FuzzReaders(f *testing.F)         { fuzzTarget(f, "readers") }
func FuzzReadersEntities(f *testing.F) { fuzzTarget(f, "readers-entities") }
func FuzzSequences(f *testing.F)       { fuzzTarget(f, "sequences") }
func FuzzDamagedText(f *testing.F)     { fuzzTarget(f, "damaged-text") }
func FuzzLimits(f *testing.F)          { fuzzTarget(f, "limits") }
func FuzzLinks(f *testing.F)           { fuzzTarget(f, "links") }
func FuzzPartialInputs(f *testing.F)   { fuzzTarget(f, "partial-inputs") }
func FuzzPlaces(f *testing.F)          { fuzzTarget(f, "places") }
func FuzzValues(f *testing.F)          { fuzzTarget(f, "values") }
func FuzzEmpty(f *testing.F)           { fuzzTarget(f, "empty") }
func FuzzSchemaMethods(f *testing.F)   { fuzzTarget(f, "schema-methods") }
func FuzzFormatWidth(f *testing.F)     { fuzzTarget(f, "format-width") }
