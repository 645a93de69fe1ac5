// Package dice turns a few of rapid's draws into the thousands of fair choices that a case needs.
//
// Drawing each choice from rapid would be slow, would favour small numbers, and would take a fuzzer sixteen bytes.
// A fuzzer makes its choices by an [Edit].
package dice

import (
	"math/bits"

	"pgregory.net/rapid"
)

// Rapid favours small numbers, so it takes several to make two equal seeds unlikely.
var seedWords = rapid.SliceOfN(rapid.Uint64(), 8, 8)

// In one case of swarmOneIn, one option of favouredOneIn has favour times its weight throughout. So what is rare in
// most cases is dense in some, which is swarm testing.
const (
	swarmOneIn    = 4
	favouredOneIn = 8
	favour        = 6
)

// Dice is a stream of choices, in parts.
type Dice struct {
	place Place
	seed  uint64
	parts uint64 // how many have begun
	swarm uint64 // picks the options that this case favours; 0 if it favours none

	survey *survey          // if not nil, it is told of each choice
	edits  map[Place]uint64 // the choices that go otherwise than the seed has them
}

// A Place is where in the stream a choice is made. Unless it is edited, the choice depends on nothing else.
type Place uint64

// New makes dice from a seed.
func New(seed uint64) *Dice {
	d := &Dice{seed: mix(seed)}
	d.NextPart()
	return d
}

// Roll returns what build makes with dice from rapid's choices, and from the edits that [Editing] has given the test.
func Roll[T any](t *rapid.T, build func(*Dice) T) T {
	var seed uint64
	for _, word := range seedWords.Draw(t, "seed") {
		seed = mix(seed + word)
	}
	d := New(seed)
	if mix(^seed)%swarmOneIn == 0 {
		d.swarm = mix(seed ^ 1)
	}
	if edits := editsOf(t); len(edits) > 0 {
		unedited := *d
		unedited.survey = &survey{}
		build(&unedited)
		d.edits = unedited.survey.locate(edits)
	}
	return build(d)
}

// FavourNone makes each later choice keep to its weights.
func (d *Dice) FavourNone() { d.swarm = 0 }

// NextPart starts the stream of the next part of a case, such as its store or a policy. Each part gets a like share of edits.
func (d *Dice) NextPart() {
	d.place = Place(mix(d.seed + d.parts))
	d.parts++
}

// Enter starts a stream of its own for a subtree, so that what follows is the same however many choices that takes:
//
//	defer d.Leave(d.Enter())
func (d *Dice) Enter() Place {
	inner := Place(d.next())
	outer := d.place
	d.place = inner
	return outer
}

// Leave goes back to the stream that [Dice.Enter] left.
func (d *Dice) Leave(outer Place) { d.place = outer }

// Aside returns dice that no edit reaches, for choices that are many and seldom matter, such as one for each letter.
func (d *Dice) Aside() *Dice { return &Dice{place: Place(d.next()), swarm: d.swarm} }

// next is a step of SplitMix64.
func (d *Dice) next() uint64 {
	d.place += golden
	return mix(uint64(d.place))
}

const golden = 0x9e3779b97f4a7c15

// mix is the output function of SplitMix64.
func mix(x uint64) uint64 {
	x += golden
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// roll returns a number from 0 to n-1, which no edit changes.
func (d *Dice) roll(n uint64) uint64 {
	high, _ := bits.Mul64(d.next(), n)
	return high
}

// Bits returns 64 random bits.
func (d *Dice) Bits() uint64 {
	word := d.next()
	if option, edited := d.edit(); edited {
		return word ^ 1<<(option%64)
	}
	return word
}

// Below returns a number from 0 to n-1.
func (d *Dice) Below(n int) int { return int(d.Below64(uint64(n))) }

// Below64 is [Dice.Below] for a large n.
func (d *Dice) Below64(n uint64) uint64 {
	choice := d.roll(n)
	if n < 2 {
		return choice
	}
	if option, edited := d.edit(); edited {
		return (choice + 1 + mix(option)%(n-1)) % n
	}
	return choice
}

// Between returns a number from low to high, both included.
func (d *Dice) Between(low, high int) int { return low + d.Below(high-low+1) }

// Chance is true so many times in a hundred.
func (d *Dice) Chance(percent int) bool {
	happens := int(d.roll(100)) < percent
	if percent <= 0 || percent >= 100 {
		return happens
	}
	_, edited := d.edit()
	return happens != edited
}

// Coin is true half of the time.
func (d *Dice) Coin() bool { return d.Chance(50) }

// Weighted returns an index, each as often as its weight says.
func (d *Dice) Weighted(weights ...int) int {
	choice := d.rollWeighted(weights)
	option, edited := d.edit()
	if !edited {
		return choice
	}
	var others []int // all alike, so that an edit often takes what is rare
	for i, weight := range weights {
		if weight > 0 && i != choice {
			others = append(others, i)
		}
	}
	if len(others) == 0 {
		return choice
	}
	return others[option%uint64(len(others))]
}

func (d *Dice) rollWeighted(weights []int) int {
	choice := d.swarm // the weights tell one choice from another
	for _, weight := range weights {
		choice = choice*31 + uint64(weight)
	}
	favoured := func(i int) int {
		if d.swarm != 0 && mix(choice+uint64(i))%favouredOneIn == 0 {
			return weights[i] * favour
		}
		return weights[i]
	}
	total := 0
	for i := range weights {
		total += favoured(i)
	}
	roll := int(d.roll(uint64(total)))
	for i := range weights {
		roll -= favoured(i)
		if roll < 0 {
			return i
		}
	}
	return 0
}

// Size returns a number from 1 to most, with a long tail: each doubling is as likely as the last. Half of the time it is
// a power of two or next to one, where code most often changes its method.
func (d *Dice) Size(most int) int {
	power := 1 << d.Below(bits.Len(uint(most)))
	if d.Coin() {
		return min(max(power+d.Between(-1, 1), 1), most)
	}
	return min(power+d.Below(power), most)
}

// Pick returns one of the choices.
func Pick[T any](d *Dice, choices ...T) T { return choices[d.Below(len(choices))] }

// Shuffle reorders a slice in place, and returns it.
func Shuffle[T any](d *Dice, items []T) []T {
	for i := len(items) - 1; i > 0; i-- {
		j := d.Below(i + 1)
		items[i], items[j] = items[j], items[i]
	}
	return items
}

// Some returns n of the items in a random order, or all if there are fewer.
func Some[T any](d *Dice, n int, items []T) []T {
	return Shuffle(d, append([]T(nil), items...))[:min(n, len(items))]
}

// Repeat returns the results of n calls.
func Repeat[T any](n int, next func() T) []T {
	if n == 0 {
		return nil
	}
	items := make([]T, n)
	for i := range items {
		items[i] = next()
	}
	return items
}
