package measure

import (
	"runtime"
	"time"

	"github.com/heartwood-authz/heartwood/bench/internal/contestant"
)

// Cost is what a load took.
type Cost struct {
	Time      time.Duration
	Kept      float64 // bytes of heap that the engine holds on to
	Allocated float64 // bytes, garbage included
}

// Load loads an engine, and measures it.
func Load(load contestant.Load) (contestant.Engine, Cost, error) {
	before := collected()
	start := time.Now()
	engine, err := load()
	took := time.Since(start)
	after := collected()
	runtime.KeepAlive(load) // and so its input, which would otherwise count as freed
	return engine, Cost{took, float64(after.HeapAlloc) - float64(before.HeapAlloc), float64(after.TotalAlloc - before.TotalAlloc)}, err
}

func collected() (stats runtime.MemStats) {
	runtime.GC()
	runtime.GC() // what a sync.Pool holds survives one
	runtime.ReadMemStats(&stats)
	return stats
}

// Loads runs each load several times, taking turns, and returns each one's shortest time and median memory.
func Loads(rounds int, loads ...contestant.Load) ([]Cost, error) {
	times, kept, allocated := make([]Samples, len(loads)), make([]Samples, len(loads)), make([]Samples, len(loads))
	for range rounds {
		for i, load := range loads {
			engine, cost, err := Load(load)
			if err != nil {
				return nil, err
			}
			engine.Close()
			times[i], kept[i], allocated[i] = append(times[i], float64(cost.Time)), append(kept[i], cost.Kept), append(allocated[i], cost.Allocated)
		}
	}
	costs := make([]Cost, len(loads))
	for i := range costs {
		costs[i] = Cost{time.Duration(times[i].Quantile(0)), kept[i].Median(), allocated[i].Median()}
	}
	return costs, nil
}
