package oracle

import (
	"bytes"
	"encoding/json"
	"slices"
	"strconv"
)

// decoder reads an answer, as spec/lean/Oracle/Answer.lean writes it: valid JSON with no spaces. After
// anything unexpected it gives zero values, and finished is false.
type decoder struct {
	rest []byte
	bad  bool
}

func newDecoder(answer json.RawMessage) *decoder { return &decoder{rest: answer} }

func (d *decoder) finished() bool { return !d.bad && len(d.rest) == 0 }

func (d *decoder) require(holds bool) {
	if !holds {
		d.rest, d.bad = nil, true
	}
}

func (d *decoder) at(c byte) bool { return len(d.rest) > 0 && d.rest[0] == c }

// take consumes n bytes and the comma after them, if there is one.
func (d *decoder) take(n int) []byte {
	taken := d.rest[:n]
	d.rest = d.rest[n:]
	if d.at(',') {
		d.rest = d.rest[1:]
	}
	return taken
}

func (d *decoder) expect(bracket byte) {
	d.require(d.at(bracket))
	if !d.bad {
		d.take(1)
	}
}

// word reads a number, a Boolean or null.
func (d *decoder) word() string {
	end := bytes.IndexAny(d.rest, ",]")
	d.require(end > 0)
	return string(d.take(max(end, 0)))
}

func (d *decoder) bool() bool {
	word := d.word()
	d.require(word == "true" || word == "false")
	return word == "true"
}

func (d *decoder) long() int64 {
	n, err := strconv.ParseInt(d.word(), 10, 64)
	d.require(err == nil)
	return n
}

func (d *decoder) string() (s string) {
	d.require(d.at('"'))
	escaped := false
	for i := 1; i < len(d.rest); i++ {
		switch c := d.rest[i]; {
		case c == '\\':
			escaped = true
			i++
		case c == '"' && escaped:
			d.require(json.Unmarshal(d.take(i+1), &s) == nil)
			return s
		case c == '"':
			return string(d.take(i + 1)[1:i])
		}
	}
	d.require(false)
	return ""
}

func list[T any](d *decoder, read func() T) []T {
	var items []T
	for d.expect('['); !d.bad && !d.at(']'); {
		items = append(items, read())
	}
	d.expect(']')
	return items
}

// exactly returns n items, even from a bad answer.
func exactly[T any](d *decoder, n int, read func() T) []T {
	items := list(d, read)
	d.require(len(items) == n)
	if d.bad {
		return make([]T, n)
	}
	return items
}

// refusal returns nil if the answer is not one.
func (d *decoder) refusal() *Refusal {
	if !d.at('"') {
		return nil
	}
	reason := Reason(d.string())
	d.require(explanations[reason] != "")
	if d.bad {
		return nil
	}
	return &Refusal{Reason: reason}
}

// request reads what surrounds the answer to one request, and calls read for the answer itself.
func (d *decoder) request(read func()) (refused, nonconforming bool) {
	if !d.at('[') {
		d.require(d.word() == "null")
		return true, false
	}
	d.expect('[')
	conforms := d.bool()
	read()
	d.expect(']')
	return false, !conforms
}

var errorKinds = []string{"type", "overflow", "extension", "arity", "missing-entity", "missing-attribute", "missing-tag"}

func (d *decoder) errorKind(kind string) string {
	d.require(slices.Contains(errorKinds, kind))
	return kind
}

func (d *decoder) policyType() string {
	name := d.string()
	d.require(name == "Bool" || name == "True" || name == "False" || name == "")
	return name
}
