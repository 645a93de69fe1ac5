package fuzz

import "testing"

func FuzzFormatLayout(f *testing.F)    { fuzzTarget(f, "format-layout") }
func FuzzReaders(f *testing.F)         { fuzzTarget(f, "readers") }
func FuzzReadersEntities(f *testing.F) { fuzzTarget(f, "readers-entities") }
func FuzzSequences(f *testing.F)       { fuzzTarget(f, "sequences") }
