package tally

// Tolerance says how many cases may be set aside for a mishap, such as a time-out, before a run fails.
// A few are always allowed, so that a short run does not fail by bad luck.
type Tolerance struct {
	Count, Percent int64
}

// Exceeded reports whether the mishaps are more than both the count and the share of the cases.
func (t Tolerance) Exceeded(mishaps, cases int64) bool {
	return mishaps > t.Count && mishaps*100 > cases*t.Percent
}
