package sample

import "github.com/heartwood-authz/heartwood/gen/internal/dice"

var (
	// Latin, Cyrillic, Greek, Hebrew, and then the scripts that Japanese, Korean and Chinese each write together.
	scripts = [][]rune{[]rune("aé"), []rune("аб"), []rune("οβ"), []rune("אב"), []rune("中文"), []rune("あの"), []rune("カタ"), []rune("한글"), []rune("ㄅㄆ")}

	// The controls of direction, their neighbours, and characters of no one script.
	scriptless = []rune("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069\u200e\u2029\u2064\u206a\u200d 1-\x7f\u0080😀")
)

// Scripts returns a short text in one, two or three scripts.
func Scripts(d *dice.Dice) string {
	var text []rune
	for _, letters := range dice.Some(d, 1+d.Weighted(5, 4, 1), dice.Pick(d, scripts, scripts[4:])) {
		text = append(text, dice.Some(d, d.Between(1, 2), letters)...)
	}
	if d.Chance(40) {
		text = append(text, dice.Pick(d, scriptless...))
	}
	return string(dice.Shuffle(d, text))
}
