// Package cedarjson reads and writes Cedar's JSON formats: policies, links, entities, contexts and requests.
//
// The readers give syntax trees, and check nothing against a schema: a schema only tells them where an entity
// or an extension value may be written without its __entity or __extn wrapper. They stop at the first fault,
// which they return as a *[source.Error].
package cedarjson

import (
	"strconv"

	"github.com/heartwood-authz/heartwood/engine/internal/code"
	"github.com/heartwood-authz/heartwood/engine/internal/lexer"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// reader keeps the first error, so that its callers need not check each step. After an error its results mean nothing.
type reader struct {
	file *source.File
	err  error
}

// read parses a file and gives its root to decode.
func read[T any](file *source.File, decode func(*reader, *source.JSON) T) (T, error) {
	root, err := file.ParseJSON()
	if err != nil {
		var none T
		return none, err
	}
	return decodeNode(file, root, decode)
}

func decodeNode[T any](file *source.File, j *source.JSON, decode func(*reader, *source.JSON) T) (T, error) {
	r := reader{file: file}
	result := decode(&r, j)
	if r.err != nil {
		var none T
		return none, r.err
	}
	return result, nil
}

// ok records an error, and reports whether there has been none.
func (r *reader) ok(err error) bool {
	if r.err == nil {
		r.err = err
	}
	return r.err == nil
}

func (r *reader) fail(j *source.JSON, rule, format string, args ...any) {
	r.ok(r.file.Errorf(j.Span, format, args...).WithCode(rule))
}

// member returns a required member of an object. On failure it returns the object, so that the caller may go on.
func (r *reader) member(j *source.JSON, what, key string) *source.JSON {
	if member := j.Get(key); member != nil {
		return member
	}
	if r.ok(r.file.Expect(j, source.JSONObject, what)) {
		r.fail(j, code.JSONMissingKey, "%s lacks the key %s", what, strconv.Quote(key))
	}
	return j
}

func (r *reader) text(j *source.JSON, what string) string {
	r.ok(r.file.Expect(j, source.JSONString, what))
	return j.Text
}

// items returns the elements of an array or the members of an object, which is nil if it was left out.
func (r *reader) items(j *source.JSON, kind source.JSONKind, what string) []source.JSON {
	if j == nil || !r.ok(r.file.Expect(j, kind, what)) {
		return nil
	}
	return j.Items
}

func (r *reader) typeName(j *source.JSON) string {
	if name := r.text(j, "an entity type"); r.err == nil && !lexer.IsTypeName(name) {
		r.fail(j, code.BadEntityType,
			"%s is not an entity type, which is identifiers joined by `::`, with no spaces and no reserved word", value.Quote(name))
	}
	return j.Text
}

// typeAndID finds the two parts of {"type": …, "id": …}. Like Rust Cedar it lets other keys pass, and takes an array of the two.
func typeAndID(j *source.JSON) (entityType, id *source.JSON, found bool) {
	entityType, id = pair(j, "type", "id")
	return entityType, id, isString(entityType) && isString(id)
}

func pair(j *source.JSON, firstKey, secondKey string) (first, second *source.JSON) {
	if j != nil && j.Kind == source.JSONArray && len(j.Items) == 2 {
		return &j.Items[0], &j.Items[1]
	}
	return j.Get(firstKey), j.Get(secondKey)
}

func isString(j *source.JSON) bool { return j != nil && j.Kind == source.JSONString }

// uid reads an entity's name, with or without its __entity wrapper.
func (r *reader) uid(j *source.JSON) value.EntityUID {
	r.refuseExprEscape(j)
	entityType, id, found := typeAndID(j.Get("__entity"))
	if !found {
		entityType, id, found = typeAndID(j)
	}
	if !found {
		r.fail(j, code.ExpectedEntity, `expected an entity, as {"type": "User", "id": "alice"} with both parts strings`)
		return value.EntityUID{}
	}
	return value.EntityUID{Type: r.typeName(entityType), ID: id.Text}
}

// uidOrText also takes the name as Cedar text in a string, which is how request and link files give it.
func (r *reader) uidOrText(j *source.JSON) value.EntityUID {
	if j.Kind != source.JSONString {
		return r.uid(j)
	}
	uid, err := syntax.ParseEntityUID(&source.File{Text: j.Text})
	if err != nil {
		r.fail(j, code.ExpectedEntityText, `expected an entity, as "User::\"alice\""`)
	}
	return uid
}

func (r *reader) refuseExprEscape(j *source.JSON) {
	if isString(j.Get("__expr")) {
		r.fail(j, code.ExprEscape, "the `__expr` escape is no longer part of Cedar: use `__entity` or `__extn`")
	}
}
