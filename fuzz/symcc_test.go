package fuzz

import "testing"

func FuzzSymccShortcuts(f *testing.F)  { fuzzTarget(f, "symcc-shortcuts") }
func FuzzSymccUnanswered(f *testing.F) { fuzzTarget(f, "symcc-unanswered") }
func FuzzSymccZ3(f *testing.F)         { fuzzTarget(f, "symcc-z3") }
