//! The operation `load`, by batched evaluation.

use crate::evaluate::decision;
use crate::wire::{Outcome, Query};
use cedar_policy::{Entities, Entity, EntityLoader, EntityUid};
use serde_json::{json, Value};
use std::collections::{HashMap, HashSet};

// Far more than any generated policy's level. Older releases take every round, needed or not.
const ROUNDS: u32 = 64;

struct Loader<'a> {
    store: &'a Entities,
    /// A generous loader hands over each entity's ancestors too, as Cedar's documentation allows.
    generous: bool,
}

impl EntityLoader for Loader<'_> {
    fn load_entities(&mut self, uids: &HashSet<EntityUid>) -> HashMap<EntityUid, Option<Entity>> {
        let extra = uids.iter().filter(|_| self.generous).filter_map(|uid| self.store.ancestors(uid)).flatten();
        uids.iter().chain(extra).map(|uid| (uid.clone(), self.store.get(uid).cloned())).collect()
    }
}

pub fn authorize(query: &Query) -> Outcome<Value> {
    let (schema, policies) = (query.schema_or_empty()?, query.policy_set()?);
    let store = query.store(Some(&schema))?;
    query.respond(|request| {
        let mut loader = Loader { store: &store, generous: query.via == "generous" };
        let decided = policies.is_authorized_batched(&request.read(Some(&schema), true)?, &schema, &mut loader, ROUNDS)?;
        Ok(json!({ "decision": decision(Some(decided)) }))
    })
}
