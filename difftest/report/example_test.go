package report_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/heartwood-authz/heartwood/difftest"
	"github.com/heartwood-authz/heartwood/difftest/report"
)

func ExampleLoad() {
	out, err := os.MkdirTemp("", "run")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(out) }()
	options := difftest.Options{Targets: []string{"roundtrip-text"}, Seed: 1, Cases: 50, Shard: 1, Shards: 2, Out: out, KeepResult: true}
	if _, err := difftest.Run(context.Background(), options); err != nil {
		fmt.Println(err)
	}

	merged := report.Load([]string{out}, nil)
	fmt.Println(merged.NewFindings(), "new findings;", len(merged.Problems), "shard missing")
	// Output: 0 new findings; 1 shard missing
}
