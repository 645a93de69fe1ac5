package extension_test

import (
	"fmt"
	"time"

	"github.com/heartwood-authz/heartwood/engine/extension"
)

func Example() {
	noon := time.Date(2030, time.January, 1, 12, 0, 0, 0, time.UTC)
	parsed, err := extension.Parse("datetime", "2030-01-01T13:00:00+0100")
	fmt.Println(parsed.Equal(extension.Datetime(noon.UnixMilli())), err)
	fmt.Println(extension.Decimal(12_500))
	// Output:
	// true <nil>
	// decimal("1.25")
}
