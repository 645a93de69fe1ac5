package engine

import (
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/internal/code"
	"github.com/heartwood-authz/heartwood/engine/internal/eval"
	"github.com/heartwood-authz/heartwood/engine/internal/slicing"
	"github.com/heartwood-authz/heartwood/engine/source"
)

// PolicySet is policies, templates and links, compiled and indexed for authorization. The zero PolicySet is empty.
//
// Any number of goroutines may authorize at once, but none while another changes the set.
type PolicySet struct {
	index    slicing.Index
	members  map[string]*member
	compiler eval.Compiler
	added    int
}

// member is a policy, a template or a link. A template is not in the index.
type member struct {
	slicing.Entry
	annotations []ast.Annotation
	template    *template // the one that it is, or that it links
	isTemplate  bool
}

type template struct {
	head  ast.Policy // without its conditions
	links int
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
	s := &PolicySet{members: make(map[string]*member, len(set.Policies)+len(set.Links))}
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

// Add adds a policy or a template, which must not be changed afterwards. Its id must be new.
func (s *PolicySet) Add(policy *ast.Policy) error {
	if s.members[policy.ID] != nil {
		return policy.File.Errorf(policy.Span, "two policies have the id `%s`", policy.ID).WithCode(code.DuplicateID)
	}
	condition, conjuncts := s.compiler.Policy(policy)
	added := s.insert(policy, condition)
	added.Conjuncts = conjuncts
	if added.isTemplate {
		added.template = &template{head: *policy}
		added.template.head.Conditions = nil
	}
	return nil
}

// Link adds the policy that a link makes of a template. Its id must be new.
func (s *PolicySet) Link(link ast.Link) error {
	named := s.members[link.TemplateID]
	switch {
	case named == nil:
		return link.File.Errorf(link.Span, "link `%s`: there is no template `%s`", link.ID, link.TemplateID).
			WithCode(code.UnknownTemplate)
	case s.members[link.ID] != nil:
		return link.File.Errorf(link.Span, "two policies have the id `%s`", link.ID).WithCode(code.DuplicateID)
	case !named.isTemplate:
		return link.File.Errorf(link.Span, "link `%s`: `%s` is a policy with no slots, not a template", link.ID, link.TemplateID).
			WithCode(code.NotATemplate)
	}
	policy, err := named.template.head.Linked(link)
	if err != nil {
		return err
	}
	named.template.links++
	added := s.insert(policy, named.Condition)
	added.Conjuncts, added.template = named.Conjuncts, named.template
	return nil
}

func (s *PolicySet) insert(policy *ast.Policy, condition eval.Condition) *member {
	if s.members == nil {
		s.members = map[string]*member{}
	}
	added := &member{Entry: slicing.NewEntry(policy, condition, s.added), annotations: policy.Annotations, isTemplate: policy.IsTemplate()}
	s.members[policy.ID] = added
	s.added++
	if !added.isTemplate {
		s.index.Add(&added.Entry)
	}
	return added
}

// Remove removes a policy, a link, or a template that has no links.
func (s *PolicySet) Remove(id string) error {
	removed := s.members[id]
	switch {
	case removed == nil:
		return code.Errorf(code.UnknownPolicy, "there is no policy `%s`", id)
	case removed.isTemplate && removed.template.links > 0:
		return code.Errorf(code.TemplateInUse, "template `%s` still has links: remove them first", id)
	}
	delete(s.members, id)
	if removed.isTemplate {
		return nil
	}
	if s.index.Remove(&removed.Entry); removed.template != nil {
		removed.template.links--
	}
	return nil
}

// Annotation returns the value of an annotation of the policy or template with that id. A link has its template's.
func (s *PolicySet) Annotation(id, key string) (text string, found bool) {
	if named := s.members[id]; named != nil {
		for _, annotation := range named.annotations {
			if annotation.Key == key {
				return annotation.Value, true
			}
		}
	}
	return "", false
}
