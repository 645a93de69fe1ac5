// Package dice turns a few of rapid's draws into the thousands of fair choices that a case needs.
//
// Drawing each choice from rapid would be slow, would favour small numbers, and would take a fuzzer sixteen bytes.
package dice

import (
	"math/bits"
	"math/rand/v2"

	"pgregory.net/rapid"
)

// Rapid favours small numbers, so it takes several to make two equal seeds unlikely.
var (
	seedWords = rapid.SliceOfN(rapid.Uint64(), 8, 8)
	partWords = rapid.SliceOfN(rapid.Uint64(), 0, 32)
)

// In one case of swarmOneIn, one option of favouredOneIn has favour times its weight throughout. So what is rare in
// most cases is dense in some, which is swarm testing.
const (
	swarmOneIn    = 4
	favouredOneIn = 8
	favour        = 6
)

// Dice is a stream of choices, in parts.
type Dice struct {
	source rand.PCG
	seed   uint64
	part   int
	words  []uint64 // one for each of the first parts
	swarm  uint64   // picks the options that this case favours; 0 if it favours none
}

// New makes dice from a seed.
func New(seed uint64) *Dice {
	d := &Dice{seed: mix(seed)}
	d.NextPart()
	return d
}

// Draw makes dice from rapid's choices.
func Draw(t *rapid.T) *Dice {
	d := &Dice{}
	for _, word := range seedWords.Draw(t, "seed") {
		d.seed = mix(d.seed + word)
	}
	d.words = partWords.Draw(t, "parts")
	if mix(^d.seed)%swarmOneIn == 0 {
		d.swarm = mix(d.seed ^ 1)
	}
	d.NextPart()
	return d
}

// FavourNone makes each later choice keep to its weights.
func (d *Dice) FavourNone() { d.swarm = 0 }

// NextPart starts a stream that depends on the seed and on one word of its own. A fuzzer that changes that word
// gets, say, another second policy over the same store.
func (d *Dice) NextPart() {
	state := mix(d.seed + uint64(d.part))
	if d.part < len(d.words) {
		state = mix(state + d.words[d.part])
	}
	d.source.Seed(state, mix(state))
	d.part++
}

// mix is the output function of SplitMix64.
func mix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// Bits returns 64 random bits.
func (d *Dice) Bits() uint64 { return d.source.Uint64() }

// Below returns a number from 0 to n-1.
func (d *Dice) Below(n int) int { return int(d.Below64(uint64(n))) }

// Below64 is [Dice.Below] for a large n.
func (d *Dice) Below64(n uint64) uint64 {
	high, _ := bits.Mul64(d.Bits(), n)
	return high
}

// Between returns a number from low to high, both included.
func (d *Dice) Between(low, high int) int { return low + d.Below(high-low+1) }

// Chance is true so many times in a hundred.
func (d *Dice) Chance(percent int) bool { return d.Below(100) < percent }

// Coin is true half of the time.
func (d *Dice) Coin() bool { return d.Chance(50) }

// Weighted returns an index, each as often as its weight says.
func (d *Dice) Weighted(weights ...int) int {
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
	roll := d.Below(total)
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
