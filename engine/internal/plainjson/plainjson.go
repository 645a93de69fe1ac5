// Package plainjson reads an entities file straight into a store, with no tree in between.
//
// It knows the usual forms alone, and has no messages. At anything else it gives up, and package cedarjson,
// which defines the format, reads the file.
package plainjson

import (
	"strings"

	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/internal/lexer"
	"github.com/heartwood-authz/heartwood/engine/internal/store"
	"github.com/heartwood-authz/heartwood/engine/internal/tuning"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
)

const maxDepth = tuning.PlainJSONDepth

// Visit is given an entity, and reports whether to go on. The parents are valid only during the call.
type Visit func(uid value.EntityUID, attrs, tags value.Value, parents []value.EntityUID) bool

type reader struct {
	scanner
	schema  *schema.Schema
	builder *store.Builder

	parents   []value.EntityUID
	goodTypes [4]string // the last few names that were found to be entity types
}

// Entities visits each entity of a file, with values that are made of the builder's parts. It reports whether it read them all.
func Entities(text string, s *schema.Schema, builder *store.Builder, visit Visit) bool {
	if !builder.Copies { // so the file is small
		count := strings.Count(text, `uid"`)
		builder.Reserve(store.Size{Entities: count, Parents: count, Fields: 2 * count})
	}
	r := reader{scanner: scanner{text: text}, schema: s, builder: builder, parents: make([]value.EntityUID, 0, 4)}
	for more := r.open('[', ']'); more; more = r.more(']') {
		uid, attrs, tags := r.entity()
		if r.gaveUp || !visit(uid, attrs, tags, r.parents) {
			return false
		}
	}
	r.peek()
	return !r.gaveUp && r.at == len(text)
}

// The keys of an entity, as a set.
const (
	attrsKey = 1 << iota
	tagsKey
	uidKey
	parentsKey
)

func (r *reader) entity() (uid value.EntityUID, attrs, tags value.Value) {
	tags, r.parents = value.Record(), r.parents[:0]
	var seen, attrsAt, tagsAt int // what comes before the name, which gives its type, is read last
	for more := r.open('{', '}'); more; more = r.more('}') {
		key, untyped := 0, r.schema != nil && seen&uidKey == 0
		switch name := r.key(); {
		case name == "uid":
			key, uid = uidKey, r.uid()
		case name == "parents":
			key = parentsKey
			for more := r.open('[', ']'); more; more = r.more(']') {
				r.parents = append(r.parents, r.uid())
			}
		case name == "attrs" && untyped:
			key, attrsAt = attrsKey, r.at
			r.skipObject()
		case name == "attrs":
			key, attrs = attrsKey, r.record(r.typeOf(uid).Attrs, nil, 0)
		case name == "tags" && untyped:
			key, tagsAt = tagsKey, r.at
			r.skipObject()
		case name == "tags":
			key, tags = tagsKey, r.record(nil, r.typeOf(uid).Tags, 0)
		}
		if key == 0 || seen&key != 0 {
			r.giveUp()
		}
		seen |= key
	}
	if seen|tagsKey != attrsKey|tagsKey|uidKey|parentsKey {
		r.giveUp()
	}
	end := r.at
	if attrsAt > 0 {
		r.at = attrsAt
		attrs = r.record(r.typeOf(uid).Attrs, nil, 0)
	}
	if tagsAt > 0 {
		r.at = tagsAt
		tags = r.record(nil, r.typeOf(uid).Tags, 0)
	}
	r.at = end
	return uid, attrs, tags
}

var unknownType schema.EntityType

func (r *reader) typeOf(uid value.EntityUID) *schema.EntityType {
	if r.schema != nil {
		if declared := r.schema.EntityType(uid.Type); declared != nil {
			return declared
		}
	}
	return &unknownType
}

// pair reads the rest of an object of two strings, in either order, whose first key has been read.
func (r *reader) pair(key, firstKey, secondKey string) (first, second string) {
	one := r.string()
	r.expect(',')
	otherKey, other := r.key(), r.string()
	r.expect('}')
	if key == firstKey && otherKey == secondKey {
		return one, other
	}
	if key != secondKey || otherKey != firstKey {
		r.giveUp()
	}
	return other, one
}

// wrappedPair reads an object of two strings, which may stand alone under the wrapper's key in another.
func (r *reader) wrappedPair(wrapper, firstKey, secondKey string) (first, second string) {
	r.expect('{')
	key := r.key()
	if key != wrapper {
		return r.pair(key, firstKey, secondKey)
	}
	r.expect('{')
	first, second = r.pair(r.key(), firstKey, secondKey)
	r.expect('}')
	return first, second
}

// typeAndID has a short way for the usual order.
func (r *reader) typeAndID() (entityType, id string) {
	start := r.at
	r.expect('{')
	r.peek()
	if r.accept(`"type":`) {
		entityType = r.string()
		r.expect(',')
		r.peek()
		r.word(`"id"`)
		r.expect(':')
		id = r.string()
		r.expect('}')
		return entityType, id
	}
	r.at = start
	return r.wrappedPair("__entity", "type", "id")
}

func (r *reader) uid() value.EntityUID {
	entityType, id := r.typeAndID()
	if known := &r.goodTypes[len(entityType)%len(r.goodTypes)]; *known != entityType || entityType == "" {
		*known = entityType
		if !lexer.IsTypeName(entityType) {
			r.giveUp()
		}
	}
	return value.EntityUID{Type: entityType, ID: id}
}

// value reads a value. The type, which may be nil, says where the implicit forms are allowed.
func (r *reader) value(t *schema.Type, depth int) value.Value {
	if depth > maxDepth {
		r.giveUp()
	}
	switch c := r.peek(); {
	case t != nil && t.Kind == schema.Entity:
		return r.builder.Entity(r.uid()).Ref
	case t != nil && t.Kind == schema.Extension && c == '"':
		return r.construct(extension.Constructor(t.Name), r.string())
	case t != nil && t.Kind == schema.Extension:
		return r.call()
	case c == '"':
		return value.String(r.builder.Text(r.string()))
	case c == '{' && t != nil && t.Kind == schema.Record:
		return r.record(t, nil, depth)
	case c == '{':
		return r.escapeOrRecord(depth)
	case c == '[':
		return r.set(t, depth)
	case c == 't':
		r.word("true")
		return value.Bool(true)
	case c == 'f':
		r.word("false")
		return value.Bool(false)
	}
	return value.Long(r.long())
}

func (r *reader) escapeOrRecord(depth int) value.Value {
	start := r.at
	r.at++
	r.peek()
	rest := r.text[r.at:]
	r.at = start
	switch {
	case strings.HasPrefix(rest, `"__entity"`):
		return r.builder.Entity(r.uid()).Ref
	case strings.HasPrefix(rest, `"__extn"`):
		return r.call()
	}
	return r.record(nil, nil, depth)
}

func (r *reader) call() value.Value {
	name, argument := r.wrappedPair("__extn", "fn", "arg")
	return r.construct(extension.Lookup(name), argument)
}

func (r *reader) construct(constructor *extension.Function, text string) value.Value {
	if constructor != nil && !constructor.Method {
		if v, err := constructor.Apply(value.String(text), value.Value{}); err == nil {
			return v
		}
	}
	r.giveUp()
	return value.Value{}
}

func (r *reader) set(t *schema.Type, depth int) value.Value {
	var elementType *schema.Type
	if t != nil {
		elementType = t.Element
	}
	read := make([]value.Value, 0, 8)
	for more := r.open('[', ']'); more; more = r.more(']') {
		read = append(read, r.value(elementType, depth+1))
	}
	elements := r.builder.Values(len(read))
	copy(elements, read)
	return value.Set(elements...)
}

// record reads an object whose members have the types that a record type gives, or else all one type. Both may be nil.
func (r *reader) record(recordType, memberType *schema.Type, depth int) value.Value {
	if !r.open('{', '}') {
		return value.Record()
	}
	read := make([]value.Field, 0, 8)
	for more := true; more; more = r.more('}') {
		name := r.key()
		if strings.HasPrefix(name, "__") { // it may be an escape
			r.giveUp()
		}
		if recordType != nil {
			attr, _ := recordType.Attr(name)
			memberType = attr.Type
		}
		read = append(read, value.Field{Name: r.builder.Name(name), Value: r.value(memberType, depth+1)})
	}
	fields := r.builder.Fields(len(read))
	copy(fields, read)
	record := value.Record(fields...)
	if len(record.Fields()) != len(read) { // a key comes twice
		r.giveUp()
	}
	return record
}
