//! The operation `edit`.

use crate::evaluate::response;
use crate::wire::{id_text, or_refusal, store_text, unsupported, Outcome, Query, Stop, Uid};
use cedar_policy::{Entities, Entity, Policy, PolicyId, PolicySet, Schema, Template};
use serde_json::{json, value::RawValue, Map, Value};

struct Service {
    schema: Option<Schema>,
    policies: PolicySet,
    store: Entities,
    earlier: Vec<Entities>,
}

pub fn edit(query: &Query) -> Outcome<Value> {
    let schema = query.schema()?;
    let mut service =
        Service { policies: query.policy_set()?, store: query.store(schema.as_ref())?, schema, earlier: Vec::new() };
    let steps: Vec<_> = query.steps.iter().map(|step| or_refusal(service.take(query, step))).collect::<Outcome<_>>()?;
    let mut reply = json!({ "steps": steps });
    if let Ok(text) = store_text(&service.store) {
        reply["entities"] = serde_json::from_str(&text)?;
    }
    Ok(reply)
}

impl Service {
    fn take(&mut self, query: &Query, step: &Query) -> Outcome<Value> {
        let id = PolicyId::new(&step.id);
        match step.op.as_str() {
            "authorize" => return self.authorize(query),
            "add" | "link" => step.add_policies(&mut self.policies)?,
            "replace" => {
                for document in &step.policies {
                    self.policies.remove_static(PolicyId::new(&document.id))?;
                }
                step.add_policies(&mut self.policies)?;
            }
            "remove" if self.policies.template(&id).is_some() => drop(self.policies.remove_template(id)?),
            "remove" => drop(self.policies.remove_static(id)?),
            "unlink" => drop(self.policies.unlink(id)?),
            "merge" | "rename" => {
                let renamed = self.policies.merge(&step.policy_set()?, step.op == "rename")?;
                let renamed: Map<_, _> = renamed.iter().map(|(old, new)| (id_text(old).into(), id_text(new).into())).collect();
                return Ok(json!({ "renamed": renamed }));
            }
            _ => {
                let next = self.next_store(step)?;
                self.earlier.push(std::mem::replace(&mut self.store, next));
            }
        }
        Ok(json!({}))
    }

    fn authorize(&self, query: &Query) -> Outcome<Value> {
        let mut reply = query.respond(|request| {
            response(&request.read(self.schema.as_ref(), query.validate_requests)?, &self.policies, &self.store)
        })?;
        let ids = self.policies.policies().map(Policy::id).chain(self.policies.templates().map(Template::id));
        reply["ids"] = ids.map(id_text).collect();
        Ok(reply)
    }

    fn next_store(&self, step: &Query) -> Outcome<Entities> {
        let (store, schema) = (self.store.clone(), self.schema.as_ref());
        Ok(match step.op.as_str() {
            "insert" => store.add_entities(self.entities(step)?, schema)?,
            #[cfg(feature = "upsert")]
            "upsert" => store.upsert_entities(self.entities(step)?, schema)?,
            "prune" => store.remove_entities(step.uids.iter().map(Uid::read).collect::<Outcome<Vec<_>>>()?)?,
            "back" => {
                let earlier = self.earlier.iter().rev().nth(step.back.wrapping_sub(1));
                earlier.ok_or(Stop::Refused("there is no such earlier store".into()))?.clone()
            }
            other => return unsupported(other),
        })
    }

    fn entities(&self, step: &Query) -> Outcome<Vec<Entity>> {
        let texts: Vec<&RawValue> = serde_json::from_str(step.entities_text())?;
        texts.iter().map(|text| Ok(Entity::from_json_str(text.get(), self.schema.as_ref())?)).collect()
    }
}
