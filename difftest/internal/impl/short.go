package impl

import "github.com/heartwood-authz/heartwood/gen"

// InShortForms returns the case with data that prints in the short forms which its schema, if it has one, allows.
func InShortForms(c gen.Case) gen.Case {
	if c.Schema == nil {
		return c
	}
	return WithImplicitData(c)
}
