package dice

import (
	"slices"
	"sync"

	"pgregory.net/rapid"
)

// An Edit makes one choice go another way. Any two numbers are an edit of any case.
type Edit struct {
	Choice uint64 // picks a part of the unedited case, and a choice in that
	Option uint64 // picks among the other ways
}

// editsByTest has the edits in force, by the name of the test. That name is all that reaches a generator through
// rapid's combinators, apart from draws, which an outer generator would take for its own.
var editsByTest sync.Map

// Editing runs draw, and applies the edits to all that is rolled for the named test meanwhile.
func Editing(test string, edits []Edit, draw func()) {
	editsByTest.Store(test, edits)
	defer editsByTest.Delete(test)
	draw()
}

func editsOf(t *rapid.T) []Edit {
	stored, _ := editsByTest.Load(t.Name())
	edits, _ := stored.([]Edit)
	return edits
}

// Background makes one first part of all so far, which then gets few edits: it is for what the case hardly shows.
func (d *Dice) Background() {
	if d.survey != nil && len(d.survey.parts) > 0 {
		d.survey.parts = [][]Place{slices.Concat(d.survey.parts...)}
	}
	d.NextPart()
}

// edit returns the option for the choice that was just rolled, if that is edited.
func (d *Dice) edit() (option uint64, edited bool) {
	if d.survey == nil && d.edits == nil {
		return 0, false
	}
	return d.lookUp()
}

func (d *Dice) lookUp() (option uint64, edited bool) {
	if d.survey != nil {
		d.survey.note(d.parts, d.place)
	}
	option, edited = d.edits[d.place]
	return option, edited
}

// survey lists the choices of a case, by part.
type survey struct {
	parts    [][]Place
	lastPart uint64
}

func (s *survey) note(part uint64, place Place) {
	if part != s.lastPart {
		s.parts, s.lastPart = append(s.parts, nil), part
	}
	last := &s.parts[len(s.parts)-1]
	*last = append(*last, place)
}

// The first part is the schema or the hierarchy, on which all the rest depends. So it gets only one edit of this many.
const firstPartOneIn = 64

// locate finds each edit's choice. That does not depend on the other edits, nor on their order unless two meet.
func (s *survey) locate(edits []Edit) map[Place]uint64 {
	if len(s.parts) == 0 {
		return nil
	}
	located := map[Place]uint64{}
	for _, edit := range edits {
		d, part := New(edit.Choice), s.parts[0]
		if len(s.parts) > 1 && d.Below(firstPartOneIn) > 0 {
			part = Pick(d, s.parts[1:]...)
		}
		located[Pick(d, part...)] = edit.Option
	}
	return located
}
