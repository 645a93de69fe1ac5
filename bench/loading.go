package main

import (
	"bytes"
	"fmt"

	"github.com/heartwood-authz/heartwood/bench/internal/app"
	"github.com/heartwood-authz/heartwood/bench/internal/contestant"
	"github.com/heartwood-authz/heartwood/bench/internal/measure"
)

// input is something to load.
type input struct {
	name  string
	files app.Files
}

func loadInto(load func(app.Files) (contestant.Engine, error), files app.Files) contestant.Load {
	return func() (contestant.Engine, error) { return load(files) }
}

// loading compares with cedar-go the way from a file's bytes to policies or entities that are ready for requests.
func (b *bench) loading() error {
	policies, entities, err := b.loadingInputs()
	if err != nil {
		return err
	}
	t := b.table("Loading: Heartwood / cedar-go", "input", "file", "time", "memory kept", "memory allocated")
	for _, kind := range []struct {
		what   string
		inputs []input
	}{{"parsing policies", policies}, {"loading entities", entities}} {
		var time, kept, allocated float64
		for _, in := range kind.inputs {
			costs, err := measure.Loads(b.rounds, loadInto(contestant.LoadHeartwood, in.files), loadInto(contestant.LoadCedarGo, in.files))
			if err != nil {
				return fmt.Errorf("%s: %w", in.name, err)
			}
			ours, theirs := costs[0], costs[1]
			t.add(in.name, size(float64(len(in.files.Policies)+len(in.files.Entities))),
				duration(float64(ours.Time))+" / "+duration(float64(theirs.Time)),
				size(ours.Kept)+" / "+size(theirs.Kept), size(ours.Allocated)+" / "+size(theirs.Allocated))
			time = max(time, float64(ours.Time)/float64(theirs.Time))
			kept, allocated = max(kept, ours.Kept/theirs.Kept), max(allocated, ours.Allocated/theirs.Allocated)
		}
		b.atMost(1, time, "times cedar-go's time, %s, at worst", kind.what)
		b.atMost(1, allocated, "times cedar-go's memory allocated, %s, at worst", kind.what)
		b.atMost(1, kept, "times cedar-go's memory kept, %s, at worst", kind.what)
	}
	t.print()
	return nil
}

func (b *bench) loadingInputs() (policies, entities []input, err error) {
	for _, a := range b.apps {
		w := a.Generate(b.random(0), 500)
		files, err := w.StaticFiles()
		if err != nil {
			return nil, nil, err
		}
		entities = append(entities, input{a.Name + " entities, 500 a type", app.Files{Entities: files.Entities}})
		policies = append(policies, input{a.Name + " policies, 500 times", app.Files{Policies: bytes.Repeat(files.Policies, 500)}})
		if a.Templates == nil {
			continue
		}
		if files, err = w.TemplateFiles(); err == nil {
			files, err = files.Linked()
		}
		if err != nil {
			return nil, nil, err
		}
		policies = append(policies, input{fmt.Sprintf("%s, %d links as policies", a.Name, len(w.Links)), app.Files{Policies: files.Policies}})
	}
	return policies, append(entities, input{"chain of 10,000 groups", app.Files{Entities: chain(10_000)}}), nil
}

// "About ten times" is taken to mean no more than this.
const aboutTen = 13

// scaling loads stores, and others with ten times the entities and edges.
func (b *bench) scaling() error {
	t := b.table("Ten times the entities and edges", "store", "time", "times", "memory kept", "times")
	compare := func(name string, small, large []byte) error {
		// Ten small loads in a row last as long as a large one, and so meet as much of the collector and of other processes.
		tenSmall := func() (engine contestant.Engine, err error) {
			for i := 0; i < 10 && err == nil; i++ {
				engine, err = contestant.LoadHeartwood(app.Files{Entities: small})
			}
			return engine, err
		}
		costs, err := measure.Loads(b.rounds, tenSmall, loadInto(contestant.LoadHeartwood, app.Files{Entities: large}))
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		costs[0].Time /= 10
		time, memory := float64(costs[1].Time)/float64(costs[0].Time), costs[1].Kept/costs[0].Kept
		t.add(name, duration(float64(costs[0].Time))+" → "+duration(float64(costs[1].Time)), number(time),
			size(costs[0].Kept)+" → "+size(costs[1].Kept), number(memory))
		b.atMost(aboutTen, time, "times the load time, %s", name)
		b.atMost(aboutTen, memory, "times the memory, %s", name)
		return nil
	}
	for _, a := range b.apps {
		var stores [2][]byte
		for i, size := range []int{500, 5000} {
			files, err := a.Generate(b.random(0), size).StaticFiles()
			if err != nil {
				return err
			}
			stores[i] = files.Entities
		}
		if err := compare(a.Name+" from 500 to 5,000", stores[0], stores[1]); err != nil {
			return err
		}
	}
	if err := compare("a chain from 10,000 to 100,000", chain(10_000), chain(100_000)); err != nil {
		return err
	}
	t.print()
	return nil
}
