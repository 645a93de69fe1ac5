package reading

import (
	"context"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/gen"
)

// Compare has the engine and the model read a document that both accept, and returns the [Difference].
// The schema is for entities, and may be nil.
func Compare(ctx context.Context, model *oracle.Oracle, raw gen.Raw, s *schema.Schema) (string, error) {
	kind, document := impl.ModelDocument(raw)
	data := []byte("\ufeff" + raw.Text) // with no mark, the text might be taken for UTF-16
	switch kind {
	case gen.RawPolicies:
		byEngine, err := engine.ParsePolicies(raw.Kind, data)
		return compare(ctx, byEngine, err, model.ReadPolicies, document)
	case gen.RawSchema:
		byEngine, err := engine.ParseSchema(raw.Kind, data)
		return compare(ctx, byEngine, err, model.ReadSchema, document)
	}
	document.Schema, document.Whole = s, false
	byEngine, err := cedarjson.ParseEntities(document.File, s)
	return compare(ctx, byEngine, err, model.ReadEntities, document)
}

func compare[T Tree](
	ctx context.Context, byEngine T, engineErr error, read func(context.Context, oracle.Document) (T, error), document oracle.Document,
) (string, error) {
	if engineErr != nil {
		return "", engineErr
	}
	byModel, err := read(ctx, document)
	if err != nil {
		return "", err
	}
	return Difference(byEngine, byModel), nil
}
