package value

import (
	"cmp"
	"strings"
	"unsafe"

	"github.com/heartwood-authz/heartwood/engine/internal/digest"
)

// EntityUID names an entity. Type includes the namespace, as in "Shop::Clerk".
type EntityUID struct {
	Type string
	ID   string
}

// String returns the name as Cedar text.
func (u EntityUID) String() string { return u.Type + "::" + Quote(u.ID) }

// Compare orders names by type, then by id.
func (u EntityUID) Compare(other EntityUID) int {
	return cmp.Or(strings.Compare(u.Type, other.Type), strings.Compare(u.ID, other.ID))
}

// IsAction reports whether the entity's type is Action, in any namespace.
func (u EntityUID) IsAction() bool {
	return u.Type == "Action" || strings.HasSuffix(u.Type, "::Action")
}

// Entity makes a reference to an entity.
func Entity(uid EntityUID) Value { return EntityAt(&uid) }

// EntityAt is [Entity] without the allocation. The caller must not change *uid while the value is in use.
func EntityAt(uid *EntityUID) Value {
	hash, _, _ := digest.Of(uid.Type, uid.ID)
	return Value{tag: uint32(KindEntity), lo: hash, ptr: unsafe.Pointer(uid)}
}

// AsEntity returns the name that an entity reference holds.
func (v Value) AsEntity() EntityUID {
	if v.Kind() != KindEntity {
		return EntityUID{}
	}
	return *(*EntityUID)(v.ptr)
}

// EntityHash returns a hash of an entity reference's name. It differs from one process to the next.
func (v Value) EntityHash() uint64 { return v.lo }
