//! The operation `partial` with no schema, by the older partial evaluator.

use crate::evaluate::decision;
use crate::wire::{id_text, store_text, uid_json, Outcome, Query};
use cedar_policy::{Authorizer, Context, Entities, EntityUid, PartialResponse, Policy, Request, RestrictedExpression};
use serde_json::{json, Value};
use std::collections::{HashMap, HashSet};

/// Says by name which expression each unknown stands for.
type Meanings = HashMap<String, Value>;

pub fn evaluate(query: &Query) -> Outcome<Value> {
    let mut meanings: Meanings = ["principal", "action", "resource"].map(|name| (name.into(), json!({ "Var": name }))).into();
    let store = store(query, &mut meanings)?;
    let response = respond(query, &store, &mut meanings)?;
    let errored: HashSet<_> = response.definitely_errored().collect();
    let residuals = response.all_residuals().filter(|policy| !errored.contains(policy.id()));
    Ok(json!({
        "decision": decision(response.decision()),
        "determining": response.must_be_determining().map(|policy| id_text(policy.id()).to_owned()).collect::<Vec<_>>(),
        "residuals": residuals.map(|policy| residual(&policy, &meanings)).collect::<Outcome<Vec<_>>>()?,
    }))
}

/// On the route `bindings` the whole request starts unknown, and what is known of it is bound afterwards.
fn respond(query: &Query, store: &Entities, meanings: &mut Meanings) -> Outcome<PartialResponse> {
    let (given, binds) = (&query.request, query.via == "bindings");
    let mut bindings = Vec::new();
    let mut request = Request::builder();
    for (name, uid) in [("principal", &given.principal), ("action", &given.action), ("resource", &given.resource)] {
        request = match (name, uid.id.is_some()) {
            (_, true) if binds => {
                bindings.push((name.to_owned(), RestrictedExpression::new_entity_uid(uid.read()?)));
                request
            }
            ("principal", true) => request.principal(uid.read()?),
            ("action", true) => request.action(uid.read()?),
            (_, true) => request.resource(uid.read()?),
            ("principal", _) if query.via == "typed-unknowns" => request.unknown_principal_with_type(uid.entity_type()?),
            ("resource", _) if query.via == "typed-unknowns" => request.unknown_resource_with_type(uid.entity_type()?),
            _ => request,
        };
    }
    let mut context = Vec::new();
    let hidden = given.unknown_attributes.iter().map(|name| (name.clone(), None));
    for (name, value) in given.context(None)?.into_iter().map(|(name, value)| (name, Some(value))).chain(hidden) {
        let unknown = format!(".{name}");
        match value {
            Some(value) if !binds => {
                context.push((name, value));
                continue;
            }
            Some(value) => bindings.push((unknown.clone(), value)),
            None => {}
        }
        meanings.insert(unknown.clone(), json!({ ".": { "left": { "Var": "context" }, "attr": name } }));
        context.push((name, RestrictedExpression::new_unknown(unknown)));
    }
    let authorizer = Authorizer::new();
    let response =
        authorizer.is_authorized_partial(&request.context(Context::from_pairs(context)?).build(), &query.policy_set()?, store);
    if !binds {
        return Ok(response);
    }
    Ok(response.reauthorize_with_bindings(bindings.iter().map(|(name, value)| (name.as_str(), value)), &authorizer, store)?)
}

/// Two routes hide a part of the store as well: some of its entities, or some of their attributes.
fn store(query: &Query, meanings: &mut Meanings) -> Outcome<Entities> {
    let whole = query.store(None)?;
    let is_hidden = |name: &str| name.bytes().fold(0, u8::wrapping_add) % 2 == 0;
    match query.via.as_str() {
        "partial-store" => {
            let shown = whole.iter().filter(|entity| !is_hidden(&entity.uid().to_string())).cloned();
            Ok(Entities::from_entities(shown, None)?.partial())
        }
        "unknown-attributes" => {
            let mut entities: Vec<Value> = serde_json::from_str(&store_text(&whole)?)?;
            for entity in &mut entities {
                let uid = entity["uid"].clone();
                for (name, value) in entity["attrs"].as_object_mut().into_iter().flatten() {
                    let unknown = format!("{uid}.{name}");
                    if is_hidden(&unknown) {
                        *value = json!({ "__extn": { "fn": "unknown", "arg": unknown } });
                        meanings.insert(unknown, json!({ ".": { "left": { "Value": { "__entity": uid } }, "attr": name } }));
                    }
                }
            }
            Ok(Entities::from_json_value(entities.into(), None)?)
        }
        _ => Ok(whole),
    }
}

pub fn residual(policy: &Policy, meanings: &Meanings) -> Outcome<Value> {
    let mut json = policy.to_json()?;
    into_plain_cedar(&mut json["conditions"], meanings);
    Ok(json!({ "id": id_text(policy.id()), "json": json }))
}

/// Puts an ordinary expression in place of each call that only a residual has.
fn into_plain_cedar(json: &mut Value, meanings: &Meanings) {
    if let Some(name) = json.pointer("/unknown/0/Value").and_then(Value::as_str) {
        // The unknown for an entity that a partial store lacks is named after it.
        let entity = || name.parse::<EntityUid>().ok().map(|uid| json!({ "Value": { "__entity": uid_json(&uid) } }));
        if let Some(meaning) = meanings.get(name).cloned().or_else(entity) {
            *json = meaning;
        }
    } else if json.get("error").is_some_and(Value::is_array) {
        *json = json!({ "neg": { "arg": { "Value": i64::MIN } } });
    } else if let Some(items) = json.as_array_mut() {
        items.iter_mut().for_each(|item| into_plain_cedar(item, meanings));
    } else if let Some(fields) = json.as_object_mut() {
        fields.values_mut().for_each(|value| into_plain_cedar(value, meanings));
    }
}
