//go:build !tiny

package tuning

const usual, tiny = 1, 0
