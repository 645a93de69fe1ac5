//! The operation `partial` with a schema, by the typed partial evaluator.

use crate::evaluate::decision;
use crate::partial::residual;
use crate::wire::{id_text, Outcome, Query, Uid};
use cedar_policy::{EntityId, PartialEntities, PartialEntityUid, PartialRequest, Policy};
use serde_json::{json, Value};
use std::collections::HashMap;

pub fn evaluate(query: &Query) -> Outcome<Value> {
    let (schema, given) = (query.schema_or_empty()?, &query.request);
    let partly = |uid: &Uid| Outcome::Ok(PartialEntityUid::new(uid.entity_type()?, uid.id.as_ref().map(EntityId::new)));
    let context = given.context.as_ref().map(|_| given.context(Some(&schema))).transpose()?;
    let request =
        PartialRequest::new(partly(&given.principal)?, given.action.read()?, partly(&given.resource)?, context, &schema)?;
    let store = PartialEntities::from_json_value(serde_json::from_str(query.entities_text())?, &schema)?;
    let response = query.policy_set()?.tpe(&request, &store, &schema)?;

    #[cfg(feature = "tpe-reasons")]
    let (policies, determining) = (response.policies(), response.reason().into_iter().flatten().map(id_text));
    #[cfg(not(feature = "tpe-reasons"))]
    let (policies, determining) = (response.residual_policies(), std::iter::empty::<&str>());
    let print = |policy: &Policy| match query.via.as_str() {
        "text" => {
            Ok(json!({ "id": id_text(policy.id()), "text": policy.to_string().replace("error()", "(9223372036854775807 + 1)") }))
        }
        _ => residual(policy, &HashMap::new()),
    };
    Ok(json!({
        "decision": decision(response.decision()),
        "determining": determining.collect::<Vec<_>>(),
        "residuals": policies.map(|policy| print(&policy)).collect::<Outcome<Vec<_>>>()?,
    }))
}
