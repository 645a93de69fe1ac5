package cedargo

import (
	"encoding/json"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/cedar-policy/cedar-go"
	"github.com/cedar-policy/cedar-go/types"
)

var (
	entityRoutes = map[string]func(cedar.EntityMap) (cedar.EntityMap, error){}
	// valueOfText is nil if cedar-go cannot evaluate an expression.
	valueOfText func(text string) (cedar.Value, error)
	// uidRoute takes a name through its other printed forms, if cedar-go has any.
	uidRoute = func(uid cedar.EntityUID) (cedar.EntityUID, error) { return uid, nil }
)

func init() {
	addConverter("entities", convertEntities)
}

func convertEntities(query *convertQuery) ([]byte, error) {
	read, err := readerFor(&query.Query)
	if err != nil {
		return nil, err
	}
	entities, err := read.entities([]byte(*query.Text))
	if route := entityRoutes[query.Via]; err == nil && route != nil {
		entities, err = route(entities)
	}
	if err != nil {
		return nil, err
	}
	return entities.MarshalJSON()
}

func convertValue(query *convertQuery) (_ []byte, err error) {
	var v cedar.Value
	if query.Kind == "value" {
		v, err = valueOfText(*query.Text)
	} else {
		err = types.UnmarshalJSON([]byte(*query.Text), &v)
	}
	if err == nil && query.Via == "parts" {
		v, err = viaParts(v)
	}
	if err != nil {
		return nil, err
	} else if query.To == "value" {
		return v.MarshalCedar(), nil
	}
	return json.Marshal(v)
}

// viaParts takes a value apart by its accessors and by its own type's JSON, and builds it again.
func viaParts(v cedar.Value) (_ cedar.Value, err error) {
	switch v := v.(type) {
	case cedar.Set:
		elements := v.Slice()
		for i := 0; i < len(elements) && err == nil; i++ {
			elements[i], err = viaParts(elements[i])
		}
		return cedar.NewSet(elements...), err
	case cedar.Record:
		attributes := v.Map()
		for _, name := range slices.Sorted(v.Keys()) {
			if attributes[name], err = viaParts(attributes[name]); err != nil {
				return nil, err
			}
		}
		return cedar.NewRecord(attributes), nil
	case cedar.EntityUID:
		uid, err := uidRoute(v)
		return viaOwnJSON(uid, err)
	case cedar.Datetime:
		return viaOwnJSON(cedar.NewDatetime(v.Time()), nil)
	case cedar.Duration:
		if span, err := v.Duration(); err == nil { // a long one does not fit
			v = cedar.NewDuration(span)
		}
		return viaOwnJSON(cedar.NewDurationFromMillis(v.ToMilliseconds()), nil)
	case cedar.Decimal:
		return viaOwnJSON(decimalByDigits(v))
	case cedar.IPAddr:
		return viaOwnJSON(cedar.IPAddr(v.Prefix()), nil)
	}
	return v, nil
}

func viaOwnJSON[V cedar.Value](v V, earlier error) (cedar.Value, error) {
	var read V
	text, err := json.Marshal(v)
	err = errors.Join(earlier, err, json.Unmarshal(text, &read))
	return read, err
}

// decimalByDigits builds a decimal from its digits and an exponent.
func decimalByDigits(d cedar.Decimal) (cedar.Decimal, error) {
	whole, fraction, _ := strings.Cut(d.String(), ".")
	fraction = strings.TrimRight(fraction, "0")
	digits, err := strconv.ParseInt(whole+fraction, 10, 64)
	switch {
	case err != nil:
		return d, err
	case fraction != "":
		return cedar.NewDecimal(digits, -len(fraction))
	case digits%100 == 0:
		return cedar.NewDecimal(digits/100, 2)
	}
	return cedar.NewDecimalFromInt(digits)
}
