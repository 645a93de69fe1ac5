package lexer

import (
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/source"
)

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

// EmptyAnnotation tells from a policy's file how an annotation with no text was written: bare, as @key or null, or quoted,
// as "". The two mean the same, so the tree does not say. It is neither if the policy has no file.
func EmptyAnnotation(policy *ast.Policy, annotation ast.Annotation) (bare, quoted bool) {
	if annotation.Value != "" || policy.File == nil || policy.Span.Start > policy.Span.End || int(policy.Span.End) > len(policy.File.Text) {
		return false, false
	}
	file := &source.File{Text: policy.File.Text[policy.Span.Start:policy.Span.End]}
	if file.LooksLikeJSON() {
		root, _ := file.ParseJSON() // it has been read before
		written := root.Get("annotations").Get(annotation.Key)
		return written != nil && written.Kind == source.JSONNull, written != nil && written.Kind == source.JSONString
	}
	for s := NewStream(file); !s.AtEnd(); {
		if s.Next().Text == "@" && s.At(annotation.Key) {
			quoted = s.Peek().Text == "("
			return !quoted, quoted
		}
	}
	return false, false
}
