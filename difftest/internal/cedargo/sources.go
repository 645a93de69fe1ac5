package cedargo

import "embed"

// Sources holds the files of the adapter.
//
//go:embed adapter.go batch.go builder*.go conform.go convert*.go edit.go evaluate.go partial.go schema.go
var Sources embed.FS

// Need is a declaration of cedar-go's, as it starts in the source of a package.
type Need struct{ Package, Declaration string }

// Needs gives, for each file of Sources that older releases cannot build, what it is left out without.
var Needs = map[string][]Need{
	"builder_walk.go":   {{"x/exp/ast", "func Equal("}, {"x/exp/ast", "func Inspect("}},
	"conform.go":        {{"x/exp/schema/validate", "func New("}},
	"convert_dot.go":    {{"x/exp/dot", "func Write("}},
	"convert_entity.go": {{"types", "func (e Entity) Equal("}},
	"convert_schema.go": {{"x/exp/schema", "type Schema "}},
	"convert_stream.go": {{".", "func NewDecoder("}},
	"convert_uid.go":    {{"types", "func (e *EntityUID) UnmarshalBinary("}},
	"evaluate.go":       {{"x/exp/eval", "func Eval("}},
	"partial.go":        {{"x/exp/eval", "func ToPartialError("}},
	"schema.go":         {{"x/exp/schema/resolved", "func Resolve("}},
}
