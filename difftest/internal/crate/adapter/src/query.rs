//! The operation `query`.

use crate::wire::{uid_json, unsupported, Outcome, Query, WireRequest};
use cedar_policy::{Entities, PolicySet, PrincipalQueryRequest, ResourceQueryRequest, Schema};
use serde_json::{json, Value};

pub fn list(query: &Query) -> Outcome<Value> {
    let (schema, policies) = (query.schema_or_empty()?, query.policy_set()?);
    let store = query.store(Some(&schema))?;
    let lists = query.requests.iter().map(|request| list_for(query, request, &schema, &policies, &store));
    Ok(json!({ "lists": lists.collect::<Outcome<Vec<_>>>()? }))
}

fn list_for(query: &Query, given: &WireRequest, schema: &Schema, policies: &PolicySet, store: &Entities) -> Outcome<Value> {
    let (principal, action, resource) = (given.principal.read()?, given.action.read()?, given.resource.read()?);
    let context = given.context(Some(schema))?;
    let allowed: Vec<_> = match query.r#for.as_str() {
        "principal" => {
            let request = PrincipalQueryRequest::new(principal.type_name().clone(), action, resource, context, schema)?;
            policies.query_principal(&request, store, schema)?.collect()
        }
        "resource" => {
            let request = ResourceQueryRequest::new(principal, action, resource.type_name().clone(), context, schema)?;
            policies.query_resource(&request, store, schema)?.collect()
        }
        #[cfg(feature = "action-query")]
        "action" => {
            use cedar_policy::{ActionQueryRequest, Decision, PartialEntities, PartialEntityUid};
            let [principal, resource] = [principal, resource].map(PartialEntityUid::from_concrete);
            let request =
                ActionQueryRequest::new(principal, resource, (!query.unknown_context).then_some(context), schema.clone())?;
            #[cfg(feature = "residuals")]
            let store = PartialEntities::from_concrete(store.clone(), schema)?;
            #[cfg(not(feature = "residuals"))]
            let store = PartialEntities::from_concrete(store.clone())?;
            let actions: Vec<_> = policies.query_action(&request, &store)?.collect();
            let with = |wanted| {
                actions.iter().filter(|(_, decision)| *decision == wanted).map(|(uid, _)| uid_json(uid)).collect::<Value>()
            };
            return Ok(json!({ "allowed": with(Some(Decision::Allow)), "undecided": with(None) }));
        }
        other => return unsupported(other),
    };
    Ok(json!({ "allowed": allowed.iter().map(uid_json).collect::<Value>() }))
}
