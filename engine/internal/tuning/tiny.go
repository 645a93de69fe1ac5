//go:build tiny

package tuning

const usual, tiny = 0, 1
