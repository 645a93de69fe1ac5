package lexer

import "github.com/heartwood-authz/heartwood/engine/ast"

// Annotations consumes the annotations, if any, before a policy or a declaration of a schema.
func (s *Stream) Annotations() []ast.Annotation {
	var annotations []ast.Annotation
	seen := map[string]bool{}
	for s.Accept("@") {
		if s.Token.Kind != Identifier {
			s.Unexpected("an annotation's name")
		}
		key := s.Next()
		if seen[key.Text] {
			s.Fail(key.Span, "the annotation `@%s` is given twice", key.Text)
		}
		seen[key.Text] = true
		annotation := ast.Annotation{Key: key.Text}
		if s.Accept("(") {
			annotation.Value = s.String("the annotation's text in double quotes")
			s.Expect(")")
		}
		annotations = append(annotations, annotation)
	}
	return annotations
}
