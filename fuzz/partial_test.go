package fuzz

import "testing"

// These run the targets for levels, slices, partial evaluation, queries and loading on demand.

func FuzzEntitySlice(f *testing.F)        { fuzzTarget(f, "entity-slice") }
func FuzzLawResiduals(f *testing.F)       { fuzzTarget(f, "law-residuals") }
func FuzzLawSlice(f *testing.F)           { fuzzTarget(f, "law-slice") }
func FuzzLevels(f *testing.F)             { fuzzTarget(f, "levels") }
func FuzzLoading(f *testing.F)            { fuzzTarget(f, "loading") }
func FuzzPartial(f *testing.F)            { fuzzTarget(f, "partial") }
func FuzzPartialConformance(f *testing.F) { fuzzTarget(f, "partial-conformance") }
func FuzzPermissions(f *testing.F)        { fuzzTarget(f, "permissions") }
