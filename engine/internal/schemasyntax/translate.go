package schemasyntax

import (
	"github.com/heartwood-authz/heartwood/engine/internal/lexer"

	"github.com/heartwood-authz/heartwood/engine/internal/code"
)

// Qualify gives each name in a document that resolves its namespace, and says whether it is an entity type's or a common type's.
func (d *Document) Qualify() error {
	all, err := d.declaredNames()
	if err != nil {
		return err
	}
	for _, n := range d.namespaces {
		for _, t := range n.commonTypes {
			all.qualifyType(n, t.definition)
		}
		for _, t := range n.entityTypes {
			all.qualifyList(n, t.parents)
			all.qualifyType(n, t.shape)
			all.qualifyType(n, t.tags)
		}
		for _, a := range n.actions {
			all.qualifyList(n, a.principals)
			all.qualifyList(n, a.resources)
			all.qualifyType(n, a.context)
			for i, parent := range a.parents {
				uid, _ := all.lookUpAction(n, parent) // the document resolves
				a.parents[i].name = uid.Type
			}
		}
	}
	return nil
}

func (all *names) qualifyList(n *namespace, list []reference) {
	for i := range list {
		meant, _ := all.lookUp(n, entityName, list[i].name)
		list[i].name = meant.name
	}
}

func (all *names) qualifyType(n *namespace, t *typeExpr) {
	switch {
	case t == nil:
	case t.form == setType:
		all.qualifyType(n, t.element)
	case t.form == recordType:
		for _, attr := range t.attributes {
			all.qualifyType(n, attr.of)
		}
	default:
		meant, _ := all.lookUp(n, t.form, t.name)
		if meant.form != builtinName {
			t.form, t.name = meant.form, meant.name
		} else if t.form != builtinName {
			t.form = commonName // as in Rust Cedar, a built-in type keeps the name that it was given
		}
	}
}

// LostInJSON returns a warning if the document's text has comments.
func (d *Document) LostInJSON() []error {
	if d.file.LooksLikeJSON() {
		return nil
	}
	for token := lexer.Scan(d.file.Text, 0); token.Kind != lexer.End; token = lexer.Scan(d.file.Text, int(token.Span.End)) {
		if token.Kind == lexer.Comment {
			return []error{d.file.Errorf(token.Span, "comments are not translated, from this one on").
				WithCode(code.Untranslatable).WithHint("an annotation such as @doc is")}
		}
	}
	return nil
}

// LostInCedar returns a warning for each thing that [Document.Cedar] leaves out, though it keeps the meaning.
func (d *Document) LostInCedar() []error {
	lost := d.LostInJSON()
	for _, n := range d.namespaces {
		for _, t := range n.entityTypes {
			if t.shape != nil && t.shape.form != recordType {
				lost = append(lost, d.file.Errorf(t.shape.span, "Cedar's syntax cannot name `%s` as a shape, so its attributes are written out", t.shape.name).
					WithCode(code.Untranslatable))
			}
		}
		for _, a := range n.actions {
			applies := len(a.principals) > 0 && len(a.resources) > 0
			if !applies && (len(a.principals)+len(a.resources) > 0 || !a.context.saysNothing()) {
				lost = append(lost, d.file.Errorf(a.span, "`%s` lacks principals or resources, so Cedar's syntax cannot hold the rest of its appliesTo", n.actionUID(a)).
					WithCode(code.Untranslatable))
			}
		}
	}
	return lost
}
