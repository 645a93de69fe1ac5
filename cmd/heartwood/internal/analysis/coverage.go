package analysis

import (
	"fmt"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/internal/printable"
	"github.com/heartwood-authz/heartwood/symcc"
)

// coverage says what an answer ranges over, and who has confirmed it.
func (p *Printer) coverage(stats symcc.Stats, rechecked bool) string {
	text := "in " + printable.Count(stats.Environments, "request environment")
	if p.Question.AbsentEntities {
		text += ", whichever entities the store lacks"
	} else {
		text += ", assuming that no entity is missing from the store (see --absent-entities)"
	}
	switch {
	case rechecked:
		text += "; rechecked by the proved compiler"
	case p.Recheck:
		text += "; the proved compiler does not confirm this"
	}
	return text
}

// narrowing returns the principal types, actions and resource types to which the question is narrowed.
func (p *Printer) narrowing() (names []string) {
	for _, name := range p.Question.PrincipalTypes {
		names = append(names, "principal type "+name)
	}
	for _, action := range p.Question.Actions {
		names = append(names, "action "+action.String())
	}
	for _, name := range p.Question.ResourceTypes {
		names = append(names, "resource type "+name)
	}
	return names
}

// hasAnyLinks reports whether set i is compared for all possible links.
func (p *Printer) hasAnyLinks(i int) bool {
	set := p.sets()[i]
	return p.Check == Compare && !p.Question.LinksAreKnown[i] && len(set.Links) == 0 &&
		slices.ContainsFunc(set.Policies, (*ast.Policy).IsTemplate)
}

// unlinked returns the templates that take no part, about which a verdict says nothing.
func (p *Printer) unlinked() (templates []*ast.Policy) {
	listed := map[place]bool{}
	for i, set := range p.sets() {
		linked := map[string]bool{}
		for _, link := range set.Links {
			linked[link.TemplateID] = true
		}
		isOpen := p.hasAnyLinks(i)
		for _, policy := range set.Policies {
			if !policy.IsTemplate() || linked[policy.ID] || isOpen {
				continue
			}
			if at := placeOf(policy); !listed[at] { // both sets may come from one file
				listed[at], templates = true, append(templates, policy)
			}
		}
	}
	return templates
}

// WarnOfUnlinked warns of each template that takes no part.
func (p *Printer) WarnOfUnlinked() {
	for _, template := range p.unlinked() {
		warning := template.File.Errorf(template.Span, "template `%s` has no links, so it takes no part", template.ID)
		warning.Warning = true
		fmt.Fprintln(p.Err, warning)
	}
}

// omissions returns a sentence for each kind of thing that was given and that the verdict does not cover.
func (p *Printer) omissions(style textStyle, maxItems int) (sentences []string) {
	var templates, narrowing []string
	for _, template := range p.unlinked() {
		templates = append(templates, nameIn(style, placeOf(template)))
	}
	for _, name := range p.narrowing() {
		narrowing = append(narrowing, style.quote(name))
	}
	if len(templates) > 0 {
		sentences = append(sentences, "templates without links take no part: "+strings.Join(atMost(maxItems, templates), ", "))
	}
	if len(narrowing) > 0 {
		sentences = append(sentences, "this covers only "+strings.Join(atMost(maxItems, narrowing), ", "))
	}
	return sentences
}

// printNotes prints the omissions, after any other notes that are not empty.
func (p *Printer) printNotes(notes ...string) {
	for _, note := range append(notes, p.omissions(plainStyle{}, noLimit)...) {
		if note != "" {
			fmt.Fprintln(p.Out, "note:", note)
		}
	}
}

// vacuity says so if a check holds only because a set allows nothing.
func (p *Printer) vacuity() string {
	var lacks [2]bool
	for i, set := range p.sets() {
		policies := active(set)
		if p.hasAnyLinks(i) {
			policies = set.Policies
		}
		lacks[i] = !slices.ContainsFunc(policies, func(policy *ast.Policy) bool { return policy.Effect == ast.Permit })
	}
	switch property := symcc.Property(p.Check); {
	case TakesTwo(p.Check) && !p.isOfSingles() && lacks[0] && lacks[1]:
		return "neither set has a permit, so both deny every request, whatever their forbids say"
	case (property == symcc.Implies || property == symcc.Disjoint) && lacks[0]:
		return "the first set has no permit, so it denies every request"
	case property == symcc.Disjoint && lacks[1]:
		return "the second set has no permit, so it denies every request"
	case property == symcc.AlwaysDenies && lacks[0]:
		return "the set has no permit"
	}
	return ""
}
