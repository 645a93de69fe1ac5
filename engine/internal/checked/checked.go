// Package checked is 64-bit arithmetic that reports whether the result fits.
package checked

import "math"

// Add returns a + b.
func Add(a, b int64) (int64, bool) {
	sum := a + b
	return sum, (sum > a) == (b > 0)
}

// Sub returns a - b.
func Sub(a, b int64) (int64, bool) {
	difference := a - b
	return difference, (difference < a) == (b > 0)
}

// Mul returns a * b.
func Mul(a, b int64) (int64, bool) {
	if a == -1 && b == math.MinInt64 { // the one overflow that dividing back does not show
		return 0, false
	}
	product := a * b
	return product, a == 0 || product/a == b
}
