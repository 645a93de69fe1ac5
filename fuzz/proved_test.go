package fuzz

import "testing"

// These run the targets that use the proved compiler.

func FuzzSymccPrinted(f *testing.F) { fuzzTarget(f, "symcc-printed") }
func FuzzSymccVerdict(f *testing.F) { fuzzTarget(f, "symcc-verdict") }
func FuzzAnalyse(f *testing.F)      { fuzzTarget(f, "analyse") }
