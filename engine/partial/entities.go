package partial

import (
	"slices"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/internal/code"
	"github.com/heartwood-authz/heartwood/engine/internal/conform"
	"github.com/heartwood-authz/heartwood/engine/internal/eval"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Entity is an entity that exists. Each of its three parts is wholly known or wholly unknown.
type Entity struct {
	UID          value.EntityUID
	Attrs, Tags  value.Value // records; the zero Value is unknown, not empty
	Parents      []value.EntityUID
	ParentsKnown bool
}

// Entities is an immutable store that is known in part. Of an entity that it does not list, nothing is known.
type Entities struct {
	store *engine.Entities
	known map[value.EntityUID]part
}

// part is a set of an entity's parts.
type part uint8

const (
	attrs part = 1 << iota
	tags
	ancestors
)

func (e *Entities) knows(uid value.EntityUID, p part) bool { return e.known[uid]&p != 0 }

// declaration is an entity whose unknown parts are left empty.
type declaration struct {
	ast.Entity
	known part
}

// NewEntities makes a store. What is known must conform to the schema, which supplies the actions. No entity may be given
// twice, and the hierarchy may have no cycle.
//
// A parent need not be listed. If its own parents are unknown, `in` is still true of each ancestor that is known, and
// stays open for any other entity.
func NewEntities(s *schema.Schema, entities ...Entity) (*Entities, error) {
	declarations := make([]declaration, len(entities))
	for i, entity := range entities {
		if !isRecordOrUnknown(entity.Attrs) || !isRecordOrUnknown(entity.Tags) {
			return nil, code.Errorf(code.NotARecord, "the attributes and tags of `%s` must be records", entity.UID)
		}
		d := declaration{Entity: ast.Entity{UID: entity.UID}}
		if entity.Attrs.Kind() != value.KindNone {
			d.Attrs, d.known = extension.Spell(entity.Attrs), attrs
		}
		if entity.Tags.Kind() != value.KindNone {
			d.Tags, d.known = extension.Spell(entity.Tags), d.known|tags
		}
		if entity.ParentsKnown {
			d.Parents, d.known = entity.Parents, d.known|ancestors
		} else if len(entity.Parents) > 0 {
			return nil, code.Errorf(code.UnknownParents, "`%s` has parents, but ParentsKnown is not set", entity.UID)
		}
		declarations[i] = d
	}
	return build(s, declarations)
}

func isRecordOrUnknown(v value.Value) bool {
	return v.Kind() == value.KindRecord || v.Kind() == value.KindNone
}

// ParseEntities is [NewEntities] for an entities file, in which a key that is missing or null means unknown.
func ParseEntities(name string, data []byte, s *schema.Schema) (*Entities, error) {
	file, err := source.Decode(name, data)
	if err != nil {
		return nil, err
	}
	var declarations []declaration
	err = file.EachJSON("an entities file", func(j *source.JSON) error {
		d, err := decodeEntity(file, j, s)
		declarations = append(declarations, d)
		return err
	})
	if err != nil {
		return nil, err
	}
	return build(s, declarations)
}

// decodeEntity reads an entity as an ordinary one, with an empty part in the place of each that is unknown.
func decodeEntity(file *source.File, j *source.JSON, s *schema.Schema) (d declaration, err error) {
	filled := *j
	filled.Items = slices.DeleteFunc(slices.Clone(j.Items), func(member source.JSON) bool { return !isKnown(&member) })
	for _, p := range []struct {
		part  part
		empty source.JSON
	}{
		{attrs, source.JSON{Key: "attrs", Kind: source.JSONObject}},
		{tags, source.JSON{Key: "tags", Kind: source.JSONObject}},
		{ancestors, source.JSON{Key: "parents", Kind: source.JSONArray}},
	} {
		if filled.Get(p.empty.Key) != nil {
			d.known |= p.part
		} else {
			filled.Items = append(filled.Items, p.empty)
		}
	}
	d.Entity, err = cedarjson.DecodeEntity(file, &filled, s)
	return d, err
}

func build(s *schema.Schema, declarations []declaration) (*Entities, error) {
	e := &Entities{known: map[value.EntityUID]part{}}
	var all []ast.Entity
	attrless := withoutAttrs(s)
	for _, d := range declarations {
		if _, repeated := e.known[d.UID]; repeated {
			return nil, d.File.Errorf(d.Span, "`%s` is listed twice", d.UID).WithCode(code.DuplicateEntity)
		}
		against := s
		if d.known&attrs == 0 {
			against = attrless
		}
		if err := d.check(against); err != nil {
			return nil, d.File.Errorf(d.Span, "%v", err)
		}
		e.known[d.UID], all = d.known, append(all, d.Entity)
	}
	e.findOpenAncestries(s, declarations)
	for _, action := range s.Actions() {
		e.known[action.UID], all = attrs|tags|ancestors, append(all, ast.Entity{UID: action.UID, Parents: action.Parents})
	}
	var err error
	if e.store, err = engine.NewEntities(all, nil); err != nil {
		return nil, err
	}
	return e, nil
}

// findOpenAncestries leaves the ancestors known only of an entity for which the parents of each ancestor are known too.
// One whose type can have no parents is known to have none.
func (e *Entities) findOpenAncestries(s *schema.Schema, declarations []declaration) {
	var open []value.EntityUID
	children := map[value.EntityUID][]value.EntityUID{}
	for _, d := range declarations {
		for _, parent := range d.Parents {
			if len(s.EntityType(parent.Type).Parents) == 0 {
				e.known[parent] |= ancestors
			} else if !e.knows(parent, ancestors) && children[parent] == nil {
				open = append(open, parent)
			}
			children[parent] = append(children[parent], d.UID)
		}
	}
	for ; len(open) > 0; open = open[1:] {
		for _, child := range children[open[0]] {
			if e.knows(child, ancestors) {
				e.known[child] &^= ancestors
				open = append(open, child)
			}
		}
	}
}

func (d declaration) check(s *schema.Schema) error {
	if d.UID.IsAction() {
		return code.Errorf(code.DeclaredAction, "`%s` is an action, and those come from the schema", d.UID)
	}
	var content [2]value.Value
	for i, data := range [...]*ast.Expr{d.Attrs, d.Tags} {
		var err *eval.Error
		if content[i], err = eval.Data(data, nil); err != nil {
			return code.Errorf(code.EntityData, "in `%s`: %s", d.UID, err.Message)
		}
	}
	return conform.Entity(s, d.UID, content[0], content[1], d.Parents)
}

// withoutAttrs returns the schema that an entity is held to if its attributes are unknown.
func withoutAttrs(s *schema.Schema) *schema.Schema {
	var types []*schema.EntityType
	for _, declared := range s.EntityTypes() {
		bare := *declared
		bare.Attrs = &schema.Type{Kind: schema.Record}
		types = append(types, &bare)
	}
	return schema.New(types, slices.Clone(s.Actions()))
}
