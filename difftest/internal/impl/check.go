package impl

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"unicode"
)

// example is a fixed question, and the keys that its reply must have. The string "*" stands for any string.
type example[In any] struct {
	about string
	in    In
	reply string
}

// Checked is what came of one example.
type Checked struct {
	Operation, About string
	Outcome          string
	Detail           string // why, unless it passed
}

// The outcomes of an example. Only Malformed is surely the adapter's fault, and not the implementation's.
const (
	Passed    = "passed"
	Skipped   = "not offered"
	Wrong     = "wrong"
	Malformed = "malformed"
)

// Check puts the examples of each operation to an implementation, and checks each reply strictly.
// An error means that the implementation is of no use at all.
func Check(ctx context.Context, i Implementation) (all []Checked, err error) {
	r, isRemote := i.Answerer.(*remote)
	if !isRemote {
		return nil, errors.New("the Lean model reads no text, so it has no adapter: choose another --impl")
	}
	for _, name := range operationNames {
		checked, err := operations[name].check(ctx, r)
		if all = append(all, checked...); err != nil {
			return all, err
		}
	}
	return all, nil
}

func (op *operation[In, Q, R]) check(ctx context.Context, r *remote) (all []Checked, err error) {
	for _, e := range op.examples() {
		var expected any
		if err := json.Unmarshal([]byte(e.reply), &expected); err != nil {
			return nil, fmt.Errorf("the example of %s: %w", op.name, err)
		}
		var c comparison
		_, err := question[In, Q, R]{op, e.in}.exchange(ctx, r, Patient, func(line []byte) error {
			var actual map[string]any
			if err := json.Unmarshal(line, &actual); err != nil {
				return err
			}
			c.compare("", expected, actual)
			return c.malformed
		})
		checked := Checked{Operation: op.name, About: e.about, Outcome: Passed}
		switch bad, misbehaved := errors.AsType[*Misbehaviour](err); {
		case errors.Is(err, errors.ErrUnsupported):
			checked.Outcome, checked.Detail = Skipped, err.Error()
		case misbehaved && bad.Kind == Nonsense:
			checked.Outcome, checked.Detail = Malformed, bad.Detail
		case misbehaved:
			checked.Outcome, checked.Detail = Wrong, "it "+bad.Kind+": "+bad.Detail
		case err != nil:
			return all, err
		case c.wrong != "":
			checked.Outcome, checked.Detail = Wrong, c.wrong
		}
		all = append(all, checked)
	}
	return all, nil
}

// comparison is the first fault of each kind in a reply.
type comparison struct {
	malformed error
	wrong     string
}

func (c *comparison) compare(path string, expected, actual any) {
	text := func(v any) []byte {
		data, _ := json.Marshal(v) // it was read from JSON
		return data
	}
	differ := func() {
		if c.wrong == "" {
			c.wrong = fmt.Sprintf("%s is %.200s, and should be %s", describePath(path), text(actual), text(expected))
		}
	}
	if c.malformed != nil {
		return
	} else if reflect.TypeOf(expected) != reflect.TypeOf(actual) {
		c.malformed = fmt.Errorf("%s is %.200s, and should be like %s", describePath(path), text(actual), text(expected))
		return
	}
	switch expected := expected.(type) {
	case map[string]any:
		if !c.compareKeys(path, expected, actual.(map[string]any)) {
			differ()
		}
	case []any:
		items := actual.([]any)
		if len(items) != len(expected) {
			differ()
		}
		for i := range min(len(items), len(expected)) {
			c.compare(fmt.Sprintf("%s[%d]", path, i), expected[i], items[i])
		}
	default:
		if expected != actual && expected != "*" {
			differ()
		}
	}
}

// alternatives are the keys that stand in place of others, in a reply that is well formed and says something else.
var alternatives = []string{"refused", "unsupported", "accepted", "error", "value"}

// compareKeys reports false if the object is another kind of answer.
func (c *comparison) compareKeys(path string, expected, actual map[string]any) bool {
	keys := slices.Sorted(maps.Keys(actual))
	for _, key := range slices.Sorted(maps.Keys(expected)) {
		given, has := actual[key]
		switch {
		case has:
			c.compare(strings.TrimPrefix(path+"."+key, "."), expected[key], given)
		case slices.ContainsFunc(keys, func(other string) bool { return slices.Contains(alternatives, other) && expected[other] == nil }):
			return false
		case c.wrong == "" && c.malformed == nil: // a wrong answer may have other keys than the right one
			c.malformed = fmt.Errorf("%s has no key %q; its keys are %q", describePath(path), key, keys)
		}
	}
	return true
}

func describePath(path string) string {
	if path == "" {
		return "the reply"
	}
	return "`" + path + "`"
}

// keyPath drops the names of embedded structs from a path that encoding/json reports.
func keyPath(field string) string {
	return strings.Join(slices.DeleteFunc(strings.Split(field, "."), func(name string) bool {
		return name == "" || unicode.IsUpper(rune(name[0]))
	}), ".")
}
