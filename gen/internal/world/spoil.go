package world

import (
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen/internal/dice"
	"github.com/heartwood-authz/heartwood/gen/internal/sample"
)

// SpoilStore makes one change to the store that the schema most likely forbids. It makes no cycle and no duplicate.
func (w *World) SpoilStore() {
	d := w.d
	if len(w.Entities) == 0 || d.Chance(10) {
		w.add(ast.Entity{UID: w.Stranger()})
		return
	}
	for i := range w.Entities {
		if data := w.withStrangeEnum(w.Entities[i].Attrs); data != nil && d.Chance(15) {
			w.Entities[i].Attrs = data
			return
		}
	}
	switch d.Weighted(8, 4, 4, 4) {
	case 0:
		entity, t := w.victim(func(t *schema.EntityType) bool { return len(t.Attrs.Attrs) > 0 })
		entity.Attrs = w.spoilRecord(entity.Attrs, t.Attrs)
	case 1:
		entity, t := w.victim(func(t *schema.EntityType) bool { return t.Tags != nil })
		tag := w.Spell(w.Datum(w.Type(0)))
		if t.Tags != nil {
			tag = w.spoil(w.Spell(w.Datum(t.Tags)), t.Tags)
		}
		entity.Tags = withField(entity.Tags, dice.Pick(d, w.TagKeys...), tag)
	case 2:
		parent := dice.Pick(d, w.UID(w.TypeName()), w.UID(w.TypeName()), w.UID(w.TypeName()), w.Stranger(), w.Action())
		entity, _ := w.victim(func(t *schema.EntityType) bool { return !slices.Contains(t.Parents, parent.Type) })
		w.addParent(entity, parent)
	default:
		w.spoilAction()
	}
}

// victim returns an entity and its type, most often one that passes a test.
func (w *World) victim(suits func(*schema.EntityType) bool) (entity *ast.Entity, t *schema.EntityType) {
	for range dice.Pick(w.d, 1, 10, 10, 10) {
		entity = &w.Entities[w.d.Below(len(w.Entities))]
		if t = w.Schema.EntityType(entity.UID.Type); t != nil && suits(t) {
			break
		}
	}
	if t == nil {
		t = &schema.EntityType{Attrs: RecordOf()}
	}
	return entity, t
}

func (w *World) find(uid value.EntityUID) int {
	return slices.IndexFunc(w.Entities, func(e ast.Entity) bool { return e.UID == uid })
}

func (w *World) add(entity ast.Entity) {
	if w.find(entity.UID) < 0 {
		w.Entities = append(w.Entities, entity)
	}
}

func (w *World) addParent(entity *ast.Entity, parent value.EntityUID) {
	// Cedar refuses an action in anything but an action even without a schema.
	if entity.UID.IsAction() && !parent.IsAction() {
		return
	}
	reached := []value.EntityUID{parent}
	for i := 0; i < len(reached); i++ {
		for _, next := range w.parents[reached[i]] {
			if !slices.Contains(reached, next) {
				reached = append(reached, next)
			}
		}
	}
	if !slices.Contains(reached, entity.UID) {
		entity.Parents = append(slices.Clone(entity.Parents), parent)
		w.parents[entity.UID] = append(slices.Clone(w.parents[entity.UID]), parent)
	}
}

// spoilAction lists an action otherwise than the schema does, or without the groups that it is in.
func (w *World) spoilAction() {
	d := w.d
	action := dice.Pick(d, w.Schema.Actions()...)
	for tries := 0; len(action.Parents) == 0 && tries < 3; tries++ {
		action = dice.Pick(d, w.Schema.Actions()...)
	}
	w.add(ast.Entity{UID: action.UID, Parents: action.Parents})
	switch entity := &w.Entities[w.find(action.UID)]; d.Weighted(4, 3, 1, 1, 1) {
	case 0:
		entity.Parents = dice.Some(d, max(len(entity.Parents)-1, 0), entity.Parents)
	case 1:
		w.addParent(entity, w.Action())
	case 2:
		entity.Attrs = w.spoilRecord(nil, RecordOf())
	case 3:
		entity.Tags = w.spoilRecord(nil, RecordOf())
	}
}

// SpoilRequest makes one change to a request that the schema most likely forbids.
func (w *World) SpoilRequest(request *ast.Request) {
	d := w.d
	if context := w.withStrangeEnum(request.Context); context != nil && d.Chance(25) {
		request.Context = context
		return
	}
	other := dice.Pick(d, w.UID(w.TypeName()), w.UID(w.TypeName()), w.Stranger(), w.Stranger(), w.Action())
	switch action := w.Schema.Action(request.Action); d.Weighted(2, 2, 2, 1, 6) {
	case 0:
		request.Principal = other
	case 1:
		request.Resource = other
	case 2:
		if request.Action = w.Action(); d.Chance(30) {
			request.Action.ID = sample.NearText(d, request.Action.ID)
		}
	case 3:
		request.Principal, request.Resource = request.Resource, request.Principal
	default:
		request.Context = w.spoilRecord(request.Context, action.Context)
	}
}

// withStrangeEnum returns data with another id for one of its actions or enumerated entities, or nil if it has none.
func (w *World) withStrangeEnum(data *ast.Expr) *ast.Expr {
	if data == nil {
		return nil
	}
	uid := data.Value.AsEntity()
	if t := w.Schema.EntityType(uid.Type); uid.IsAction() || t != nil && t.Enum != nil {
		uid.ID = sample.NearText(w.d, uid.ID)
		return ast.Literal(value.Entity(uid))
	}
	for i, arg := range slices.Backward(data.Args) {
		if changed := w.withStrangeEnum(arg); changed != nil {
			return data.WithArgs(slices.Replace(slices.Clone(data.Args), i, i+1, changed)...)
		}
	}
	return nil
}

// spoil changes data of a type in one place, at any depth.
func (w *World) spoil(data *ast.Expr, t *schema.Type) *ast.Expr {
	d := w.d
	switch {
	case t.Kind == schema.Record && data.Op == ast.OpRecord && d.Chance(85):
		return w.spoilRecord(data, t)
	case t.Kind == schema.Set && data.Op == ast.OpSet && d.Chance(80):
		element := w.spoil(w.Spell(w.Datum(t.Element)), t.Element)
		return data.WithArgs(slices.Insert(slices.Clone(data.Args), d.Below(len(data.Args)+1), element)...)
	case t.Kind == schema.Entity && d.Chance(60):
		if uid := w.UID(t.Name); d.Coin() {
			uid.ID = sample.NearText(d, uid.ID) // wrong if the type is an enumeration
			return ast.Literal(value.Entity(uid))
		}
		return ast.Literal(value.Entity(w.Stranger()))
	}
	other := w.NearType(t)
	// In JSON, a schema makes a string or a record stand for these, so the data would not mean what it says.
	for implied(t, other) {
		other = w.NearType(t)
	}
	return w.Spell(w.Datum(other))
}

func implied(declared, given *schema.Type) bool {
	if declared.Kind == schema.Set && given.Kind == schema.Set {
		return implied(declared.Element, given.Element)
	}
	return declared.Kind == schema.Extension && given == String || declared.Name != "" && given.Kind == schema.Record ||
		slices.ContainsFunc(declared.Attrs, func(a schema.Attr) bool {
			other, found := given.Attr(a.Name)
			return found && implied(a.Type, other.Type)
		})
}

func (w *World) spoilRecord(record *ast.Expr, t *schema.Type) *ast.Expr {
	d := w.d
	if record == nil || len(record.Args) == 0 || d.Chance(15) {
		name := dice.Pick(d, dice.Pick(d, w.Names...), sample.NearText(d, dice.Pick(d, w.Names...)))
		return withField(record, name, w.Spell(w.Datum(dice.Pick(d, Bool, Long))))
	}
	i := d.Below(len(record.Args))
	if attr, declared := t.Attr(record.Names[i]); declared && d.Chance(75) {
		return withField(record, attr.Name, w.spoil(record.Args[i], attr.Type))
	}
	return ast.Record(slices.Delete(slices.Clone(record.Names), i, i+1), slices.Delete(slices.Clone(record.Args), i, i+1))
}

func withField(record *ast.Expr, name string, data *ast.Expr) *ast.Expr {
	changed := ast.New(ast.OpRecord)
	if record != nil {
		changed = ast.Record(slices.Clone(record.Names), slices.Clone(record.Args))
	}
	if i := slices.Index(changed.Names, name); i >= 0 {
		changed.Args[i] = data
	} else {
		changed.Names, changed.Args = append(changed.Names, name), append(changed.Args, data)
	}
	return changed
}

// Tangle makes a cycle in the store, or lists an entity twice: alike, or differing in one part.
func (w *World) Tangle() {
	d := w.d
	if len(w.Entities) == 0 {
		return
	}
	entity := dice.Pick(d, w.Entities...)
	if top := w.find(w.Ancestor(entity.UID)); top >= 0 && d.Chance(35) {
		w.Entities[top].Parents = append(slices.Clone(w.Entities[top].Parents), entity.UID)
		return
	}
	other := entity
	if w.Schema.EntityType(entity.UID.Type) != nil {
		other = w.entity(entity.UID)
	}
	switch d.Below(5) {
	case 0:
		entity.Attrs = other.Attrs
	case 1:
		if entity.Tags = other.Tags; w.Schemaless {
			entity.Tags = w.spoilRecord(entity.Tags, RecordOf())
		}
	case 2:
		entity.Parents = dice.Some(d, d.Below(len(entity.Parents)+1), entity.Parents)
	case 3:
		entity.Parents = append(slices.Clone(entity.Parents), w.Ancestor(entity.UID))
	}
	w.Entities = slices.Insert(w.Entities, d.Below(len(w.Entities)+1), entity)
}
