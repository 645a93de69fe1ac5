package usecase

import (
	"slices"

	"github.com/cedar-policy/cedar-go"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// remake builds a store as a service's code would: each record, set and reference anew, of ready strings and numbers.
func remake(plain []engine.Entity) (*engine.Entities, error) {
	entities := make([]engine.Entity, len(plain))
	for i, e := range plain {
		entities[i] = engine.Entity{UID: e.UID, Parents: slices.Clone(e.Parents), Attrs: remakeValue(e.Attrs), Tags: remakeValue(e.Tags)}
	}
	return engine.EntitiesOf(nil, entities...)
}

func remakeValue(v value.Value) value.Value {
	switch v.Kind() {
	case value.KindEntity:
		return value.Entity(v.AsEntity())
	case value.KindSet:
		elements := make([]value.Value, len(v.Elements()))
		for i, element := range v.Elements() {
			elements[i] = remakeValue(element)
		}
		return value.Set(elements...)
	case value.KindRecord:
		fields := make([]value.Field, len(v.Fields()))
		for i, field := range v.Fields() {
			fields[len(fields)-1-i] = value.Field{Name: field.Name, Value: remakeValue(field.Value)} // so that they must be sorted
		}
		return value.Record(fields...)
	}
	return v
}

// entityMapMaker returns the same for cedar-go. What it builds from is laid out in lists first, so no map is read in the timed part.
func entityMapMaker(loaded cedar.EntityMap) func() (cedar.EntityMap, error) {
	type parts struct {
		uid         cedar.EntityUID
		parents     []cedar.EntityUID
		attrs, tags func() cedar.Record
	}
	var all []parts
	for _, e := range loaded {
		all = append(all, parts{e.UID, e.Parents.Slice(), recordMaker(e.Attributes), recordMaker(e.Tags)})
	}
	return func() (cedar.EntityMap, error) {
		entities := make(cedar.EntityMap, len(all))
		for _, e := range all {
			entities[e.uid] = cedar.Entity{UID: e.uid, Parents: cedar.NewEntityUIDSet(e.parents...), Attributes: e.attrs(), Tags: e.tags()}
		}
		return entities, nil
	}
}

func recordMaker(record cedar.Record) func() cedar.Record {
	if record.Len() == 0 {
		return func() cedar.Record { return cedar.Record{} }
	}
	var names []cedar.String
	var makers []func() cedar.Value
	for name, v := range record.All() {
		names, makers = append(names, name), append(makers, valueMaker(v))
	}
	return func() cedar.Record {
		fields := make(cedar.RecordMap, len(names))
		for i, name := range names {
			fields[name] = makers[i]()
		}
		return cedar.NewRecord(fields)
	}
}

func valueMaker(v cedar.Value) func() cedar.Value {
	switch v := v.(type) {
	case cedar.Record:
		maker := recordMaker(v)
		return func() cedar.Value { return maker() }
	case cedar.Set:
		var makers []func() cedar.Value
		for element := range v.All() {
			makers = append(makers, valueMaker(element))
		}
		return func() cedar.Value {
			elements := make([]cedar.Value, len(makers))
			for i, maker := range makers {
				elements[i] = maker()
			}
			return cedar.NewSet(elements...)
		}
	}
	return func() cedar.Value { return v }
}
