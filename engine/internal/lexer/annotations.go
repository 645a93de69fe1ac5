package lexer

import (
	"strings"
	"unsafe"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/internal/code"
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
			s.Fail(key.Span, code.DuplicateAnnotation, "the annotation `@%s` is given twice", key.Text)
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
// as "". The two mean the same, so the tree does not say. It is neither if the annotation is not from that file.
func EmptyAnnotation(policy *ast.Policy, annotation ast.Annotation) (bare, quoted bool) {
	if annotation.Value != "" || policy.File == nil {
		return false, false
	}
	// A key that was parsed is a part of the file's text, so its address gives its place.
	text := policy.File.Text
	at := uintptr(unsafe.Pointer(unsafe.StringData(annotation.Key))) - uintptr(unsafe.Pointer(unsafe.StringData(text)))
	if at >= uintptr(len(text)) || !strings.HasPrefix(text[at:], annotation.Key) {
		return false, false
	}
	rest, isJSON := strings.CutPrefix(text[int(at)+len(annotation.Key):], `"`)
	s := NewStream(&source.File{Text: rest})
	if isJSON {
		quoted = s.Peek().Kind == String
	} else {
		quoted = s.At("(")
	}
	return !quoted, quoted
}
