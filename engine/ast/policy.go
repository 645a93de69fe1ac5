package ast

import (
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/engine/internal/code"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// PolicySet is policies and templates, and links of those templates.
type PolicySet struct {
	Policies []*Policy
	Links    []Link
}

// Effect is what a satisfied policy does.
type Effect uint8

// The effects.
const (
	Permit Effect = iota
	Forbid
)

func (e Effect) String() string { return [...]string{"permit", "forbid"}[e] }

// Policy is a policy, or a template if a scope has a slot.
type Policy struct {
	ID          string
	Annotations []Annotation
	Effect      Effect
	Principal   Scope
	Action      Scope
	Resource    Scope
	Conditions  []Condition

	File *source.File // what the spans within the policy refer to; nil if it was built in code
	Span source.Span
}

// Annotation is @Key("Value").
type Annotation struct {
	Key, Value string
}

// Condition is a when or unless clause.
type Condition struct {
	Unless bool
	Body   *Expr
}

// ScopeOp is how a scope compares its variable to entities.
type ScopeOp uint8

// The comparisons.
const (
	ScopeAny    ScopeOp = iota
	ScopeEq             // == Entity
	ScopeIn             // in Entity
	ScopeInList         // in [List…], for the action alone
)

// Scope constrains the principal, action or resource. The zero Scope allows any.
type Scope struct {
	Is     string // the entity type after is, or ""; goes with ScopeAny and ScopeIn
	Op     ScopeOp
	Slot   bool // ?principal or ?resource stands in place of Entity
	Entity value.EntityUID
	List   []value.EntityUID
	Span   source.Span
}

// Link fills a template's slots. The entity for a slot that the template lacks is nil.
type Link struct {
	ID         string
	TemplateID string
	Principal  *value.EntityUID
	Resource   *value.EntityUID

	File *source.File
	Span source.Span
}

// IsTemplate reports whether the policy has a slot.
func (p *Policy) IsTemplate() bool { return p.Principal.Slot || p.Resource.Slot }

// Linked returns the policy that a link makes of this template. The two share their conditions.
func (p *Policy) Linked(link Link) (*Policy, error) {
	if !p.IsTemplate() {
		return nil, link.File.Errorf(link.Span, "link `%s`: `%s` is a policy with no slots, not a template", link.ID, p.ID).
			WithCode(code.NotATemplate)
	}
	linked := *p
	linked.ID = link.ID
	if err := linked.Principal.fill("?principal", link.Principal); err != nil {
		return nil, link.File.Errorf(link.Span, "link `%s` of `%s`: %v", link.ID, p.ID, err).WithCode(code.LinkSlots)
	}
	if err := linked.Resource.fill("?resource", link.Resource); err != nil {
		return nil, link.File.Errorf(link.Span, "link `%s` of `%s`: %v", link.ID, p.ID, err).WithCode(code.LinkSlots)
	}
	return &linked, nil
}

func (s *Scope) fill(slot string, entity *value.EntityUID) error {
	switch {
	case s.Slot && entity == nil:
		return fmt.Errorf("no entity is given for %s", slot)
	case !s.Slot && entity != nil:
		return fmt.Errorf("the template has no slot %s", slot)
	case s.Slot:
		s.Slot, s.Entity = false, *entity
	}
	return nil
}

// Linked returns the policies that take part in authorization: those without slots, then one for each link.
func (s PolicySet) Linked() ([]*Policy, error) {
	byID := make(map[string]*Policy, len(s.Policies)+len(s.Links))
	var active []*Policy
	for _, policy := range s.Policies {
		if byID[policy.ID] != nil {
			return nil, policy.File.Errorf(policy.Span, "two policies have the id `%s`", policy.ID).
				WithCode(code.DuplicateID).WithHint(s.firstPlace(policy.ID))
		}
		byID[policy.ID] = policy
		if !policy.IsTemplate() {
			active = append(active, policy)
		}
	}
	for _, link := range s.Links {
		template := byID[link.TemplateID]
		switch {
		case template == nil:
			return nil, link.File.Errorf(link.Span, "link `%s`: there is no template `%s`", link.ID, link.TemplateID).
				WithCode(code.UnknownTemplate)
		case byID[link.ID] != nil:
			return nil, link.File.Errorf(link.Span, "two policies have the id `%s`", link.ID).WithCode(code.DuplicateID).WithHint(s.firstPlace(link.ID))
		}
		linked, err := template.Linked(link)
		if err != nil {
			return nil, err
		}
		byID[link.ID] = linked
		active = append(active, linked)
	}
	return active, nil
}

// firstPlace says where an id that is repeated first stands, if that is in a file.
func (s PolicySet) firstPlace(id string) string {
	var file *source.File
	var at source.Span
	if i := slices.IndexFunc(s.Policies, func(p *Policy) bool { return p.ID == id }); i >= 0 {
		file, at = s.Policies[i].File, s.Policies[i].Span
	} else if i := slices.IndexFunc(s.Links, func(l Link) bool { return l.ID == id }); i >= 0 {
		file, at = s.Links[i].File, s.Links[i].Span
	}
	if file == nil {
		return ""
	}
	line, column := file.Position(at.Start)
	return fmt.Sprintf("the other is at %s:%d:%d", file.Name, line, column)
}
