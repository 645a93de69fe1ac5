// Package callwatch sums up what chosen functions return, so that two runs can be compared. Only a build with mutants calls it.
package callwatch

import (
	"hash/crc64"
	"reflect"
	"sync"
)

// Sums is what one function did over some calls, in any order.
type Sums struct {
	Reached bool   // the mutated statement was
	Results uint64 // what the calls returned
	Effects uint64 // what their receivers and arguments then held
	calls   int
}

// A hot function would make a run far slower, so only the first calls after each [Take] are summed, and only the top of each value.
const (
	maxCalls = 2000
	maxNodes = 48
)

var (
	lock   sync.Mutex
	byName = map[string]Sums{}
)

// Reach notes that a mutant's statement is about to run.
func Reach(name string) {
	lock.Lock()
	defer lock.Unlock()
	sums := byName[name]
	sums.Reached = true
	byName[name] = sums
}

// Returned notes a call that has ended.
func Returned(name string, results, arguments []any) {
	lock.Lock()
	defer lock.Unlock()
	sums := byName[name]
	if sums.calls++; sums.calls <= maxCalls {
		sums.Results, sums.Effects = sums.Results+sumOf(results), sums.Effects+sumOf(arguments)
		byName[name] = sums
	}
}

// Take returns what has been noted, and starts anew.
func Take() map[string]Sums {
	lock.Lock()
	defer lock.Unlock()
	taken := byName
	byName = map[string]Sums{}
	return taken
}

var table = crc64.MakeTable(crc64.ECMA)

// sumOf goes breadth first. It leaves out addresses and the contents of maps, which differ between runs.
func sumOf(values []any) (sum uint64) {
	add := func(n uint64) { sum = (sum ^ n ^ sum>>29) * 0x9e3779b97f4a7c15 }
	queue := make([]reflect.Value, 0, maxNodes)
	push := func(v reflect.Value) {
		if len(queue) < maxNodes {
			queue = append(queue, v)
		}
	}
	for _, v := range values {
		push(reflect.ValueOf(v))
	}
	for next := 0; next < len(queue); {
		v := queue[next]
		next++
		switch add(uint64(v.Kind()) + 1); {
		case !v.IsValid():
		case v.CanInt():
			add(uint64(v.Int()))
		case v.CanUint() && v.Kind() != reflect.Uintptr:
			add(v.Uint())
		case v.Kind() == reflect.Bool && v.Bool():
			add(1)
		case v.Kind() == reflect.String:
			add(crc64.Checksum([]byte(v.String()[:min(v.Len(), 1024)]), table) + uint64(v.Len()))
		case v.Kind() == reflect.Map:
			add(uint64(v.Len()))
		case v.Kind() == reflect.Pointer || v.Kind() == reflect.Interface:
			push(v.Elem())
		case v.Kind() == reflect.Slice || v.Kind() == reflect.Array:
			add(uint64(v.Len()))
			for j := range min(v.Len(), maxNodes) {
				push(v.Index(j))
			}
		case v.Kind() == reflect.Struct:
			for j := range v.NumField() {
				push(v.Field(j))
			}
		}
	}
	return sum
}
