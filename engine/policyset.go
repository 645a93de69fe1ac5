package engine

import (
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/internal/code"
	"github.com/heartwood-authz/heartwood/engine/internal/eval"
	"github.com/heartwood-authz/heartwood/engine/internal/slicing"
	"github.com/heartwood-authz/heartwood/engine/internal/table"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// PolicySet is policies, templates and links, compiled and indexed for authorization. The zero PolicySet is empty.
//
// Any number of goroutines may authorize at once, but none while another changes the set. To change a set that is in use,
// change its [PolicySet.Clone], and swap that in.
type PolicySet struct {
	owner    table.Owner
	index    slicing.Index
	members  table.Map[*member] // by id
	links    table.Map[int]     // how many each template has, if it has any
	compiler eval.Compiler
	added    int
}

// member is a policy, a template or a link. It is immutable. A template is not in the index.
type member struct {
	slicing.Entry
	annotations []ast.Annotation
	template    *ast.Policy // the one that it is, or that it links, without its conditions
	isTemplate  bool
}

// ParsePolicies reads policies as Cedar text or as JSON, whichever the content is.
func ParsePolicies(name string, data []byte) (ast.PolicySet, error) {
	file, err := source.Decode(name, data)
	if err != nil {
		return ast.PolicySet{}, err
	}
	return parsePolicies(file)
}

// NewPolicySet compiles policies and links. It does not keep their trees, but shares parts of them, so they must not be changed afterwards.
func NewPolicySet(set ast.PolicySet) (*PolicySet, error) {
	s := new(PolicySet)
	for _, policy := range set.Policies {
		if err := s.Add(policy); err != nil {
			return nil, err
		}
	}
	for _, link := range set.Links {
		if err := s.Link(link); err != nil {
			return nil, err
		}
	}
	return s, nil
}

// Clone returns a set with the same content. A change to either leaves the other as it is, and its readers undisturbed.
//
// The two share their memory, so the cost does not depend on their size, and a change copies only the part that it touches.
// Like Authorize, Clone may be called from any number of goroutines at once.
func (s *PolicySet) Clone() *PolicySet {
	return &PolicySet{owner: s.owner.Fork(), index: s.index, members: s.members, links: s.links, compiler: s.compiler.Clone(), added: s.added}
}

// member returns nil if the set has none of that id.
func (s *PolicySet) member(id string) *member {
	if found := s.members.Get(value.EntityAt(&value.EntityUID{ID: id})); found != nil {
		return *found
	}
	return nil
}

// Add adds a policy or a template, which must not be changed afterwards. Its id must be new.
func (s *PolicySet) Add(policy *ast.Policy) error {
	if s.member(policy.ID) != nil {
		return policy.File.Errorf(policy.Span, "two policies have the id `%s`", policy.ID).WithCode(code.DuplicateID)
	}
	condition, conjuncts := s.compiler.Policy(policy)
	added := s.insert(policy, condition)
	added.Conjuncts = conjuncts
	if added.isTemplate {
		added.template = new(*policy)
		added.template.Conditions = nil
	}
	return nil
}

// Link adds the policy that a link makes of a template. Its id must be new.
func (s *PolicySet) Link(link ast.Link) error {
	named := s.member(link.TemplateID)
	switch {
	case named == nil:
		return link.File.Errorf(link.Span, "link `%s`: there is no template `%s`", link.ID, link.TemplateID).
			WithCode(code.UnknownTemplate)
	case s.member(link.ID) != nil:
		return link.File.Errorf(link.Span, "two policies have the id `%s`", link.ID).WithCode(code.DuplicateID)
	case !named.isTemplate:
		return link.File.Errorf(link.Span, "link `%s`: `%s` is a policy with no slots, not a template", link.ID, link.TemplateID).
			WithCode(code.NotATemplate)
	}
	policy, err := named.template.Linked(link)
	if err != nil {
		return err
	}
	*s.links.Edit(s.owner, table.Name(named.ID))++
	added := s.insert(policy, named.Condition)
	added.Conjuncts, added.template = named.Conjuncts, named.template
	return nil
}

func (s *PolicySet) insert(policy *ast.Policy, condition eval.Condition) *member {
	added := &member{Entry: slicing.NewEntry(policy, condition, s.added), annotations: policy.Annotations, isTemplate: policy.IsTemplate()}
	*s.members.Edit(s.owner, table.Name(policy.ID)) = added
	s.added++
	if !added.isTemplate {
		s.index.Add(s.owner, &added.Entry)
	}
	return added
}

// Remove removes a policy, a link, or a template that has no links.
func (s *PolicySet) Remove(id string) error {
	removed := s.member(id)
	switch {
	case removed == nil:
		return code.Errorf(code.UnknownPolicy, "there is no policy `%s`", id)
	case removed.isTemplate && s.links.Get(table.Name(id)) != nil:
		return code.Errorf(code.TemplateInUse, "template `%s` still has links: remove them first", id)
	}
	s.members.Delete(s.owner, table.Name(id))
	if removed.isTemplate {
		return nil
	}
	s.index.Remove(s.owner, &removed.Entry)
	if removed.template != nil {
		template := table.Name(removed.template.ID)
		links := s.links.Edit(s.owner, template)
		if *links--; *links == 0 {
			s.links.Delete(s.owner, template)
		}
	}
	return nil
}

// Annotation returns the value of an annotation of the policy or template with that id. A link has its template's.
func (s *PolicySet) Annotation(id, key string) (text string, found bool) {
	if named := s.member(id); named != nil {
		for _, annotation := range named.annotations {
			if annotation.Key == key {
				return annotation.Value, true
			}
		}
	}
	return "", false
}
