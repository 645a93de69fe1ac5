package crate

import (
	"bytes"
	"maps"
	"path"
	"path/filepath"
	"slices"
)

// wantedFeatures are turned on in each release that has them.
var wantedFeatures = []string{"datetime", "entity-manifest", "level-validate", "partial-eval", "protobufs", "tpe"}

// A sign is a text in a crate's sources. A working copy lies between releases, so its version would not say what it has.
type sign struct{ crate, text string }

// signs says when the adapter is built with each of its features.
var signs = map[string]sign{
	"action-query":          {library, "pub fn query_action"},
	"editing":               {library, "pub fn remove_entities"},
	"fallible-encode":       {library, "fn encode(&self) -> Result<"},
	"manifest":              {library, "::Entities> for Entities"},
	"manifest-by-validator": {library, "pub fn compute_entity_manifest(\n    validator:"},
	"protobuf":              {library, "pub trait Protobuf"},
	"pst":                   {library, "pub fn from_pst(pst_set"},
	"residuals":             {library, "pub fn residual_policies"},
	"resolved-schema":       {library, "pub fn schema_str_to_json_with_resolved_types"},
	"tpe":                   {library, "pub fn is_authorized_batched"},
	"tpe-reasons":           {library, "pub fn true_permits"},
	"upsert":                {library, "pub fn upsert_entities"},

	"analysis":          {analyser, "pub struct CedarSymCompiler"},
	"compiled-analysis": {analyser, "fn check_equivalent_with_counterexample_opt"},
	"compiled-policies": {analyser, "symccopt::CompiledPolicies::compile("},
	"compiled-schema":   {analyser, "compiled_schema: &CompiledSchema"},
	"match-analysis":    {analyser, "fn check_matches_disjoint_with_counterexample_opt"},
}

// needs names the feature of the library without which one of the adapter's is left out.
var needs = map[string]string{"protobuf": "protobufs", "manifest": "entity-manifest"}

func adapterFeatures(resolved map[string]resolvedCrate, enabled []string) (features []string, err error) {
	sources := map[string][]byte{}
	for _, name := range []string{library, analyser} {
		files := map[string][]byte{}
		if found, ok := resolved[name]; ok {
			if err := readTree(filepath.Join(found.dir(), "src"), "", files); err != nil {
				return nil, err
			}
		}
		for file, text := range files {
			if path.Ext(file) == ".rs" {
				sources[name] = append(sources[name], bytes.ReplaceAll(text, []byte("\r"), nil)...)
			}
		}
	}
	for _, feature := range slices.Sorted(maps.Keys(signs)) {
		need, sign := needs[feature], signs[feature]
		if bytes.Contains(sources[sign.crate], []byte(sign.text)) && (need == "" || slices.Contains(enabled, need)) {
			features = append(features, feature)
		}
	}
	return features, nil
}
