package validate

import (
	"strings"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/internal/code"
	"github.com/heartwood-authz/heartwood/engine/internal/suggest"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// undeclaredNames finds the entity types, actions and enumerated ids that the schema lacks, also in code that never runs.
func undeclaredNames(s *schema.Schema, file *source.File, parts []*ast.Expr) []*source.Error {
	var faults []*source.Error
	for _, part := range parts {
		for e := range part.All() {
			switch uid := e.Value.AsEntity(); {
			case e.Op == ast.OpIs && !knowsType(s, e.Name):
				faults = append(faults, undeclaredType(s, file, testedTypeSpan(file, e), e.Name))
			case e.Op != ast.OpLiteral || e.Value.Kind() != value.KindEntity || s.Declares(uid):
			case uid.IsAction():
				faults = append(faults, file.Errorf(narrowed(file, e.Span, uid.String()), "the schema has no action `%s`", uid).
					WithCode(code.UndeclaredAction).WithHint(suggest.Action(s, uid)))
			case s.EntityType(uid.Type) == nil:
				faults = append(faults, undeclaredType(s, file, narrowed(file, e.Span, uid.String()), uid.Type))
			default:
				faults = append(faults, file.Errorf(narrowed(file, e.Span, uid.String()), "the enumeration `%s` has no id %s", uid.Type, value.Quote(uid.ID)).
					WithCode(code.UndeclaredEnumerationID).
					WithHint(suggest.EnumID(s.EntityType(uid.Type), uid)))
			}
		}
	}
	return faults
}

// UndeclaredInLink checks the types of a link's entities. Like Rust Cedar, it lets their ids pass.
func UndeclaredInLink(s *schema.Schema, link ast.Link) []*source.Error {
	var faults []*source.Error
	for _, uid := range []*value.EntityUID{link.Principal, link.Resource} {
		if uid != nil && !knowsType(s, uid.Type) {
			faults = append(faults, undeclaredType(s, link.File, narrowed(link.File, link.Span, uid.Type), uid.Type))
		}
	}
	return faults
}

// knowsType takes Action in any namespace as declared, as Rust Cedar does.
func knowsType(s *schema.Schema, name string) bool {
	return s.EntityType(name) != nil || value.EntityUID{Type: name}.IsAction()
}

func undeclaredType(s *schema.Schema, file *source.File, at source.Span, name string) *source.Error {
	return file.Errorf(at, "the schema has no entity type `%s`", name).WithCode(code.UndeclaredEntityType).WithHint(suggest.EntityType(s, name))
}

// narrowed returns the last place within a span where the text stands, or else the whole span.
func narrowed(file *source.File, span source.Span, text string) source.Span {
	if file == nil || text == "" || span.Start > span.End || int(span.End) > len(file.Text) {
		return span
	}
	if i := strings.LastIndex(file.Text[span.Start:span.End], text); i >= 0 {
		return source.Span{Start: span.Start + int32(i), End: span.Start + int32(i+len(text))}
	}
	return span
}

// testedTypeSpan returns the place of T in e is T, leaving out any in after it, which may mention T again.
func testedTypeSpan(file *source.File, is *ast.Expr) source.Span {
	span := is.Span
	if len(is.Args) == 2 {
		if end := narrowed(file, is.Args[1].Span, is.Args[1].Value.AsEntity().String()).Start; end > span.Start {
			span.End = end
		}
	}
	return narrowed(file, span, is.Name)
}
