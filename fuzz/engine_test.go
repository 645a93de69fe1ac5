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
