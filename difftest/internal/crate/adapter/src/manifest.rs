//! The operation `load`, on the slice that an entity manifest asks for.
#![allow(deprecated)]

use crate::evaluate::response;
use crate::wire::{unsupported, Outcome, Query};
use cedar_policy::{compute_entity_manifest, Entities, EntityManifestError};
use serde_json::Value;

pub fn authorize(query: &Query) -> Outcome<Value> {
    let (schema, policies) = (query.schema_or_empty()?, query.policy_set()?);
    #[cfg(feature = "manifest-by-validator")]
    let manifest = compute_entity_manifest(&cedar_policy::Validator::new(schema.clone()), &policies);
    #[cfg(not(feature = "manifest-by-validator"))]
    let manifest = compute_entity_manifest(&schema, &policies);
    let manifest = match manifest {
        Err(EntityManifestError::UnsupportedCedarFeature(_)) => return unsupported("a policy that a manifest cannot describe"),
        other => other?,
    };
    let store = query.store(Some(&schema))?;
    query.respond(|request| {
        let request = request.read(Some(&schema), true)?;
        // The slice has a type of the core crate's, and only JSON leads back from there.
        let slice = manifest.slice_entities(store.as_ref(), request.as_ref())?.to_json_value()?;
        response(&request, &policies, &Entities::from_json_value(slice, None)?)
    })
}
