package suggest

import "testing"

func TestNearest(t *testing.T) {
	names := []string{"owner", "owners", "Shop::Clerk", `Action::"view"`, `Action::"edit"`}
	for misspelt, want := range map[string]string{
		"ownr": "owner", "onwer": "owner", "OWNER": "owner", "Clerk": "Shop::Clerk", "Shop::Clark": "Shop::Clerk",
		`Action::"veiw"`: `Action::"view"`, `Action::"delete"`: "", "title": "",
	} {
		if got, _ := nearestTo(misspelt, names); got != want {
			t.Errorf("nearestTo(%q) = %q, want %q", misspelt, got, want)
		}
	}
}
