package targets

// The families, by which a run's short summary adds the targets up.
const (
	evaluation        = "evaluation"
	validation        = "validation"
	editing           = "editing"
	partialEvaluation = "partial evaluation"
	laws              = "laws"
	smallCases        = "small cases"
	conversions       = "conversions"
	malformedInput    = "malformed input"
	theLibrary        = "the library"
	theAnalysis       = "analysis"
)
