package fuzz

import "testing"

// Each of these runs the harness's target of the same name.

func FuzzAuthorize(f *testing.F)            { fuzzTarget(f, "authorize") }
func FuzzAuthorizeRespelt(f *testing.F)     { fuzzTarget(f, "authorize-respelt") }
func FuzzAuthorizeJSON(f *testing.F)        { fuzzTarget(f, "authorize-json") }
func FuzzBoundary(f *testing.F)             { fuzzTarget(f, "boundary") }
func FuzzConformance(f *testing.F)          { fuzzTarget(f, "conformance") }
func FuzzEvaluate(f *testing.F)             { fuzzTarget(f, "evaluate") }
func FuzzExtensions(f *testing.F)           { fuzzTarget(f, "extensions") }
func FuzzFormat(f *testing.F)               { fuzzTarget(f, "format") }
func FuzzLawForbid(f *testing.F)            { fuzzTarget(f, "law-forbid") }
func FuzzLawLink(f *testing.F)              { fuzzTarget(f, "law-link") }
func FuzzLawOrder(f *testing.F)             { fuzzTarget(f, "law-order") }
func FuzzGrammar(f *testing.F)              { fuzzTarget(f, "grammar") }
func FuzzMalformedEntities(f *testing.F)    { fuzzTarget(f, "malformed-entities") }
func FuzzMalformedPolicies(f *testing.F)    { fuzzTarget(f, "malformed-policies") }
func FuzzMalformedSchemas(f *testing.F)     { fuzzTarget(f, "malformed-schemas") }
func FuzzRoles(f *testing.F)                { fuzzTarget(f, "roles") }
func FuzzRoundtripEntities(f *testing.F)    { fuzzTarget(f, "roundtrip-entities") }
func FuzzRoundtripJSON(f *testing.F)        { fuzzTarget(f, "roundtrip-json") }
func FuzzRoundtripText(f *testing.F)        { fuzzTarget(f, "roundtrip-text") }
func FuzzRoundtripTranslate(f *testing.F)   { fuzzTarget(f, "roundtrip-translate") }
func FuzzRoundtripValues(f *testing.F)      { fuzzTarget(f, "roundtrip-values") }
func FuzzRoundtripSchemaJSON(f *testing.F)  { fuzzTarget(f, "roundtrip-schema-json") }
func FuzzRoundtripSchemaText(f *testing.F)  { fuzzTarget(f, "roundtrip-schema-text") }
func FuzzSlicing(f *testing.F)              { fuzzTarget(f, "slicing") }
func FuzzSpellingJSON(f *testing.F)         { fuzzTarget(f, "spelling-json") }
func FuzzSpellingText(f *testing.F)         { fuzzTarget(f, "spelling-text") }
func FuzzSymccComplete(f *testing.F)        { fuzzTarget(f, "symcc-complete") }
func FuzzSymccConcrete(f *testing.F)        { fuzzTarget(f, "symcc-concrete") }
func FuzzSymccSound(f *testing.F)           { fuzzTarget(f, "symcc-sound") }
func FuzzValidate(f *testing.F)             { fuzzTarget(f, "validate") }
func FuzzValidationSoundness(f *testing.F)  { fuzzTarget(f, "validation-soundness") }
func FuzzWellTyped(f *testing.F)            { fuzzTarget(f, "well-typed") }
func FuzzAuthorizeRespeltText(f *testing.F) { fuzzTarget(f, "authorize-respelt-text") }
func FuzzAuthorizeLong(f *testing.F)        { fuzzTarget(f, "authorize-long") }
func FuzzBatch(f *testing.F)                { fuzzTarget(f, "batch") }
func FuzzLawMembers(f *testing.F)           { fuzzTarget(f, "law-members") }
func FuzzSmallEvaluate(f *testing.F)        { fuzzTarget(f, "small-evaluate") }
func FuzzSmallRoundtrip(f *testing.F)       { fuzzTarget(f, "small-roundtrip") }
func FuzzSmallValidate(f *testing.F)        { fuzzTarget(f, "small-validate") }
func FuzzSmallPartial(f *testing.F)         { fuzzTarget(f, "small-partial") }
func FuzzSmallHierarchies(f *testing.F)     { fuzzTarget(f, "small-hierarchies") }
func FuzzSymccBoundary(f *testing.F)        { fuzzTarget(f, "symcc-boundary") }
func FuzzSymccBoundaryZ3(f *testing.F)      { fuzzTarget(f, "symcc-boundary-z3") }
func FuzzBoundaryPartial(f *testing.F)      { fuzzTarget(f, "boundary-partial") }
func FuzzSymccSmall(f *testing.F)           { fuzzTarget(f, "symcc-small") }
