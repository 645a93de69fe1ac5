package mutate

import (
	"fmt"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/gen/internal/dice"
	"github.com/heartwood-authz/heartwood/gen/internal/sample"
	"github.com/heartwood-authz/heartwood/gen/internal/write"
)

// Format is the keys and strings that mean something in one of Cedar's JSON formats, or nearly do.
type Format []string

// The formats.
var (
	PolicyFormat = Format(strings.Fields(`effect principal action resource context conditions annotations op entity entities slot entity_type in is
		kind body left right arg attr pattern if then else Value Var Slot Unknown Literal Wildcard Set Record All all == != < && ! neg - . has like
		contains isEmpty getTag ip isIpv4 nothing permit Permit forbid when unless ?principal ?resource ?action __entity __extn __expr type id
		staticPolicies templates templateLinks templateId newId values policy0 link0`))
	SchemaFormat = Format(strings.Fields(`entityTypes actions commonTypes annotations memberOfTypes memberOf shape tags enum appliesTo attributes
		principalTypes resourceTypes context type name element required additionalAttributes id Long String Boolean Bool Set Record Entity
		EntityOrCommon Extension ipaddr ip decimal Action __cedar __cedar::Long T0 Shared`))
	EntityFormat = Format(strings.Fields(`uid attrs parents tags type id fn arg args __entity __extn __expr ip ipaddr decimal datetime duration
		offset isIpv4 unknown Action A::Action`))
)

var (
	typeNearMisses = []string{" $", "$ ", "$\n", "A :: $", "$//", "$::", "::$", "$::if", "true", "__cedar::$", "A::__cedar", "$é", "1$", "$-", "", `$::"a"`, "Action", "$::Action", "A::$"}

	// What is only just wrong, or only just right, as the string under a key. $ stands for the present one.
	nearMisses = map[string][]string{
		"type": typeNearMisses, "entity_type": typeNearMisses, "name": typeNearMisses,
		"slot":   {"?principal", "?resource", "?principal", "?resource", "?action", "principal", "$ "},
		"op":     {"==", "in", "is", "All", "all", "ALL", "!="},
		"fn":     {"ip", "ipaddr", "decimal", "datetime", "duration", "isIpv4", "offset", "$ ", "A::$", "nothing"},
		"Var":    {"context", "Principal", "?principal", "$ "},
		"effect": {"forbid", "Permit", "deny"},
		"newId":  {"policy0", "link0", ""}, "templateId": {"policy0", "policy1", "link0"},
	}
)

var doubtfulNumbers = strings.Fields(`0 -0 -1 1.5 9223372036854775807 9223372036854775808 -9223372036854775808 -9223372036854775809 18446744073709551616 1e30`)

// slot is a place in a tree that holds a value.
type slot struct {
	parent *write.JSON
	index  int
}

func (s slot) key() string {
	if s.parent.Kind == write.Object {
		return s.parent.Keys[s.index]
	}
	return ""
}

func slots(all []slot, j *write.JSON) []slot {
	for i, item := range j.Items {
		all = slots(append(all, slot{j, i}), item)
	}
	return all
}

func clone(j *write.JSON) *write.JSON {
	copied := &write.JSON{Kind: j.Kind, Text: j.Text, Keys: slices.Clone(j.Keys)}
	for _, item := range j.Items {
		copied.Items = append(copied.Items, clone(item))
	}
	return copied
}

// JSON makes one change to a tree.
func JSON(d *dice.Dice, format Format, root *write.JSON) {
	all := slots(nil, root)
	if len(all) == 0 {
		*root = *anything(d, format)
		return
	}
	if d.Chance(6) && enlarge(d, all) || d.Chance(8) && respellEntity(d, all) || d.Chance(25) && mixForms(d, all, "__extn", "fn") || d.Chance(5) && mixForms(d, all, "__entity", "id") {
		return
	}
	// Choosing a key first gives the rare parts of a format the same chance as the common.
	var keys []string
	for _, s := range all {
		if !slices.Contains(keys, s.key()) {
			keys = append(keys, s.key())
		}
	}
	key := dice.Pick(d, keys...)
	if loaded := slices.DeleteFunc(keys, func(key string) bool { return nearMisses[key] == nil }); len(loaded) > 0 && d.Chance(35) {
		key = dice.Pick(d, loaded...)
		at := dice.Pick(d, slices.DeleteFunc(all, func(s slot) bool { return s.key() != key })...)
		text := dice.Pick(d, nearMisses[key]...)
		at.parent.Items[at.index] = &write.JSON{Kind: write.String, Text: strings.ReplaceAll(text, "$", at.parent.Items[at.index].Text)}
		return
	}
	alike := slices.DeleteFunc(slices.Clone(all), func(s slot) bool { return s.key() != key })
	at := dice.Pick(d, alike...)
	parent, item := at.parent, at.parent.Items[at.index]
	switch choice := d.Weighted(5, 3, 3, 3, 4, 4, 1, 6); {
	case choice == 0:
		parent.Items = slices.Delete(parent.Items, at.index, at.index+1)
		if parent.Kind == write.Object {
			parent.Keys = slices.Delete(parent.Keys, at.index, at.index+1)
		}
	case choice == 1 && parent.Kind == write.Array:
		twin := clone(item)
		if parent.Items = append(parent.Items, twin); d.Coin() {
			JSON(d, format, twin)
		}
	case choice == 1:
		parent.With(dice.Pick(d, key, dice.Pick(d, format...)), clone(item))
	case choice == 2 && parent.Kind == write.Object:
		parent.Keys[at.index] = changedText(d, format, key)
	case choice == 3 && parent.Kind == write.Object:
		if from := dice.Pick(d, all...); d.Coin() && !slices.Contains(parent.Keys, from.key()) {
			parent.With(from.key(), clone(from.parent.Items[from.index]))
		} else {
			parent.With(dice.Pick(d, format...), anything(d, format))
		}
	case choice == 4:
		from := dice.Pick(d, dice.Pick(d, alike...), dice.Pick(d, alike...), dice.Pick(d, all...))
		*item = *clone(from.parent.Items[from.index])
	case choice == 6 && len(item.Items) > 0:
		*item = *dice.Pick(d, item.Items...)
	case choice == 6:
		*item = write.JSON{Kind: write.Array, Items: []*write.JSON{clone(item)}}
	case choice == 7 && item.Kind == write.String:
		item.Text = changedText(d, format, item.Text)
	case choice == 7 && item.Kind == write.Bare:
		item.Text = dice.Pick(d, doubtfulNumbers...)
	default:
		*item = *anything(d, format)
	}
}

// Under these keys is an object whose own keys are the user's, so it may have any number.
var openObjects = strings.Fields("attrs tags annotations Record attributes entityTypes actions commonTypes staticPolicies")

// enlarge gives an object many more members, and half of the time one key twice.
func enlarge(d *dice.Dice, all []slot) bool {
	open := slices.DeleteFunc(slices.Clone(all), func(s slot) bool {
		item := s.parent.Items[s.index]
		return !slices.Contains(openObjects, s.key()) || item.Kind != write.Object || len(item.Items) == 0
	})
	if len(open) == 0 {
		return false
	}
	at := dice.Pick(d, open...)
	object := at.parent.Items[at.index]
	for i := range 4 + d.Size(64) {
		object.With(fmt.Sprint("k", i), clone(object.Items[0]))
	}
	if d.Coin() {
		object.With(dice.Pick(d, object.Keys...), clone(object.Items[0]))
	}
	return true
}

// respellEntity writes one entity in a form that is right in some other place, or in another of Cedar's formats.
func respellEntity(d *dice.Dice, all []slot) bool {
	byKey := map[string][]*write.JSON{}
	var keys []string
	for _, s := range all {
		if item := s.parent.Items[s.index]; slices.Contains(item.Keys, "__entity") || slices.Contains(item.Keys, "id") && s.key() != "__entity" {
			if byKey[s.key()] = append(byKey[s.key()], item); len(byKey[s.key()]) == 1 {
				keys = append(keys, s.key())
			}
		}
	}
	if len(keys) == 0 {
		return false
	}
	item := dice.Pick(d, byKey[dice.Pick(d, keys...)]...)
	bare := clone(item)
	if at := slices.Index(bare.Keys, "__entity"); at >= 0 {
		bare = bare.Items[at]
	}
	entityType := "User"
	if at := slices.Index(bare.Keys, "type"); at >= 0 {
		entityType = bare.Items[at].Text
	}
	text := &write.JSON{Kind: write.String, Text: entityType + `::"a"`}
	within := func(key string, j *write.JSON) *write.JSON { return (&write.JSON{Kind: write.Object}).With(key, j) }
	*item = *dice.Pick(d, text, text, text, bare, within("__entity", bare), within("__entity", text), within("__expr", text),
		within("__entity", within("__entity", bare)), within("Value", within("__entity", bare)))
	return true
}

func changedText(d *dice.Dice, format Format, text string) string {
	switch d.Weighted(4, 2, 2, 4) {
	case 0:
		return dice.Pick(d, format...)
	case 1:
		return sample.NearText(d, text)
	case 2:
		return dice.Pick(d, "", dice.Pick(d, sample.Reserved...), dice.Pick(d, doubtfulNames...))
	default:
		return dice.Pick(d, " "+text, text+" ", text+"\n", text+"//", "A :: "+text, text+"::", "::"+text, "A::"+text, "__cedar::"+text, text+`::"a"`, strings.ToUpper(text))
	}
}

func anything(d *dice.Dice, format Format) *write.JSON {
	switch d.Weighted(4, 2, 2, 2, 2, 2, 2) {
	case 0:
		return &write.JSON{Text: "null"}
	case 1:
		return &write.JSON{Text: dice.Pick(d, "true", "false")}
	case 2:
		return &write.JSON{Text: dice.Pick(d, doubtfulNumbers...)}
	case 3:
		return &write.JSON{Kind: write.String, Text: dice.Pick(d, dice.Pick(d, format...), `User::"a"`)}
	case 4:
		return &write.JSON{Kind: write.Array}
	case 5:
		return &write.JSON{Kind: write.Object}
	default:
		return (&write.JSON{Kind: write.Object}).With(dice.Pick(d, format...), anything(d, format))
	}
}
