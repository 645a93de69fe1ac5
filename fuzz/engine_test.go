package fuzz

import "testing"

func FuzzFormatLayout(f *testing.F) { fuzzTarget(f, "format-layout") }
