package source

import (
	"slices"
	"strconv"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/internal/code"
)

// JSONKind is the form of a JSON value.
type JSONKind uint8

// The forms.
const (
	JSONNull JSONKind = iota
	JSONBool
	JSONNumber
	JSONString
	JSONArray
	JSONObject
)

func (k JSONKind) String() string {
	return [...]string{"null", "a Boolean", "a number", "a string", "an array", "an object"}[k]
}

// JSON is a JSON value that knows where it stands in its file.
type JSON struct {
	Kind    JSONKind
	Span    Span
	Key     string // set on the members of an object
	KeySpan Span
	Text    string // a string's content; a number, true or false as it is written
	Items   []JSON // an array's elements or an object's members, in the file's order
}

// Get returns an object's member, or nil.
func (j *JSON) Get(key string) *JSON {
	if j != nil && j.Kind == JSONObject {
		for i := range j.Items {
			if j.Items[i].Key == key {
				return &j.Items[i]
			}
		}
	}
	return nil
}

// Expect returns an error unless the value is of the kind. What names the value for the reader.
func (f *File) Expect(j *JSON, kind JSONKind, what string) error {
	if j.Kind != kind {
		return f.Errorf(j.Span, "%s must be %s, not %s", what, kind, j.Kind).WithCode(code.JSONWrongKind)
	}
	return nil
}

// ExpectKeys returns an error unless the value is an object with each required key and none that is not listed.
// An optional key is listed with a final "?".
func (f *File) ExpectKeys(j *JSON, what string, keys ...string) error {
	if err := f.Expect(j, JSONObject, what); err != nil {
		return err
	}
	for i := range j.Items {
		member := &j.Items[i]
		if !slices.ContainsFunc(keys, func(key string) bool { return strings.TrimSuffix(key, "?") == member.Key }) {
			return f.Errorf(member.KeySpan, "%s has no key %s", what, strconv.Quote(member.Key)).
				WithCode(code.JSONUnknownKey).
				WithHint("its keys are " + strings.ReplaceAll(strings.Join(keys, ", "), "?", ""))
		}
	}
	for _, key := range keys {
		if !strings.HasSuffix(key, "?") && j.Get(key) == nil {
			return f.Errorf(j.Span, "%s lacks the key %s", what, strconv.Quote(key)).WithCode(code.JSONMissingKey)
		}
	}
	return nil
}
