package schemasyntax

import (
	"strings"

	"github.com/heartwood-authz/heartwood/engine/internal/code"
	"github.com/heartwood-authz/heartwood/engine/internal/lexer"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Cedar prints a document that resolves, or a good fragment, in Cedar's own syntax.
//
// That syntax has one kind of name for all types, so it is an error if the document uses an entity type that a
// common type hides. It has no way to list principals without resources either: such an action is printed as
// applying to nothing, which allows the same requests.
func (d *Document) Cedar() (string, error) {
	all, err := d.declaredNames()
	if err != nil {
		return "", err
	}
	p := &cedarPrinter{names: all}
	for _, p.in = range d.namespaces {
		if p.in.name == "" {
			p.declarations("")
			continue
		}
		p.begin("", p.in.declaration)
		p.write("namespace ", p.in.name, " {\n")
		p.separate = false
		p.declarations("  ")
		p.write("}\n")
		p.separate = true
	}
	return p.text.String(), p.err
}

type cedarPrinter struct {
	*names
	in       *namespace
	text     strings.Builder
	separate bool // whether the next declaration needs an empty line before it
	err      error
}

func (p *cedarPrinter) write(pieces ...string) {
	for _, piece := range pieces {
		p.text.WriteString(piece)
	}
}

func (p *cedarPrinter) begin(indent string, d declaration) {
	if p.separate {
		p.write("\n")
	}
	p.separate = true
	p.annotate(indent, d)
}

// annotate writes the annotations, and indents the line after them.
func (p *cedarPrinter) annotate(indent string, d declaration) {
	for _, annotation := range d.annotations {
		p.write(indent, "@", annotation.Key)
		if annotation.Value != "" {
			p.write("(", value.Quote(annotation.Value), ")")
		}
		p.write("\n")
	}
	p.write(indent)
}

func (p *cedarPrinter) declarations(indent string) {
	for _, t := range p.in.commonTypes {
		p.begin(indent, t.declaration)
		p.write("type ", t.name, " = ")
		p.typeExpr(indent, definition{t.definition, p.in})
		p.write(";\n")
	}
	for _, t := range p.in.entityTypes {
		p.begin(indent, t.declaration)
		p.entityType(indent, t)
		p.write(";\n")
	}
	for _, a := range p.in.actions {
		p.begin(indent, a.declaration)
		p.action(indent, a)
		p.write(";\n")
	}
}

func (p *cedarPrinter) entityType(indent string, t *entityType) {
	p.write("entity ", t.name)
	if t.enum != nil {
		p.write(" enum ", bracketed(t.enum, value.Quote))
	}
	if len(t.parents) > 0 {
		p.write(" in ", bracketed(t.parents, reference.text))
	}
	if t.shape != nil {
		// The syntax has no place for a common type's name here.
		if shape := p.unfold(definition{t.shape, p.in}); len(shape.attributes) > 0 {
			p.write(" ")
			p.typeExpr(indent, shape)
		}
	}
	if t.tags != nil {
		p.write(" tags ")
		p.typeExpr(indent, definition{t.tags, p.in})
	}
}

// unfold follows the names of common types to the record type that they stand for.
func (p *cedarPrinter) unfold(t definition) definition {
	for t.form != recordType {
		meant, found := p.lookUp(t.in, t.form, t.name)
		if !found {
			p.err = p.file.Errorf(t.span, "Cedar's syntax cannot name `%s` as an entity type's shape, and this file does not define it", t.name).
				WithCode(code.Untranslatable)
			break
		}
		t = p.commonTypes[meant.name]
	}
	return t
}

func (p *cedarPrinter) action(indent string, a *action) {
	p.write("action ", nameText(a.name))
	if len(a.parents) > 0 {
		p.write(" in ", bracketed(a.parents, actionReference.text))
	}
	if len(a.principals) == 0 || len(a.resources) == 0 {
		return
	}
	inner := indent + "  "
	p.write(" appliesTo {\n", inner, "principal: ", bracketed(a.principals, reference.text), ",\n")
	p.write(inner, "resource: ", bracketed(a.resources, reference.text), ",\n")
	if a.context != nil {
		p.write(inner, "context: ")
		if a.context.form == recordType {
			p.typeExpr(inner, definition{a.context, p.in})
		} else {
			p.write(a.context.name)
		}
		p.write(",\n")
	}
	p.write(indent, "}")
}

func (p *cedarPrinter) typeExpr(indent string, t definition) {
	switch {
	case t.form == setType:
		p.write("Set<")
		p.typeExpr(indent, definition{t.element, t.in})
		p.write(">")
	case t.form != recordType:
		p.write(p.spell(t))
	case len(t.attributes) == 0:
		p.write("{}")
	default:
		p.write("{\n")
		for _, attr := range t.attributes {
			p.annotate(indent+"  ", attr.declaration)
			p.write(nameText(attr.name))
			if attr.optional {
				p.write("?")
			}
			p.write(": ")
			p.typeExpr(indent+"  ", definition{attr.of, t.in})
			p.write(",\n")
		}
		p.write(indent, "}")
	}
}

// spell returns a name that means, in the namespace being printed, what the type's name means where it was written.
func (p *cedarPrinter) spell(t definition) string {
	meant, declared := p.lookUp(t.in, t.form, t.name)
	if _, taken := p.lookUp(p.in, anyName, t.name); !declared && !taken && (t.in == p.in || strings.Contains(t.name, "::")) {
		return t.name // another fragment declares it
	}
	for _, spelling := range []string{t.name, meant.name, builtinPrefix + meant.name} {
		if read, found := p.lookUp(p.in, anyName, spelling); found && read == meant {
			return spelling
		}
	}
	if p.err == nil {
		p.err = p.file.Errorf(t.span, "Cedar's syntax cannot refer to this `%s`, because another type has its name", meant.name).
			WithCode(code.Untranslatable).
			WithHint("rename one of them")
	}
	return t.name
}

func (r reference) text() string { return r.name }

func (r actionReference) text() string {
	if r.name == "" {
		return nameText(r.id)
	}
	return r.name + "::" + value.Quote(r.id)
}

func nameText(name string) string {
	if lexer.IsIdentifier(name) {
		return name
	}
	return value.Quote(name)
}

func bracketed[T any](items []T, text func(T) string) string {
	return "[" + strings.Join(mapped(items, text), ", ") + "]"
}

func mapped[A, B any](items []A, change func(A) B) []B {
	changed := make([]B, len(items))
	for i, item := range items {
		changed[i] = change(item)
	}
	return changed
}
