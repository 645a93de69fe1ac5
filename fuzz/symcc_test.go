package fuzz

import "testing"

func FuzzSymccShortcuts(f *testing.F)  { fuzzTarget(f, "symcc-shortcuts") }
func FuzzSymccUnanswered(f *testing.F) { fuzzTarget(f, "symcc-unanswered") }
func FuzzSymccZ3(f *testing.F)         { fuzzTarget(f, "symcc-z3") }
func FuzzSymccLint(f *testing.F)       { fuzzTarget(f, "symcc-lint") }
func FuzzSymccResults(f *testing.F)    { fuzzTarget(f, "symcc-results") }
func FuzzSymccSchemas(f *testing.F)    { fuzzTarget(f, "symcc-schemas") }
func FuzzSymccLinks(f *testing.F)      { fuzzTarget(f, "symcc-links") }
func FuzzSymccSuite(f *testing.F)      { fuzzTarget(f, "symcc-suite") }
