//! The operations `parse` and `convert`.

use crate::route::Trip;
use crate::wire::{store_text, unsupported, Outcome, Query, Stop};
use cedar_policy::{Context, Entities, Entity, Policy, PolicySet, RestrictedExpression, Schema, SchemaFragment, Template};
use cedar_policy_formatter::{policies_str_to_pretty, Config};
use serde_json::{json, Value};
use std::collections::{HashMap, HashSet};

pub fn parse(query: &Query) -> Outcome<Value> {
    match query.kind.as_str() {
        "policies" | "policies-json" => drop(policies(query)?),
        "schema" => drop(Schema::from_cedarschema_str(&query.text)?),
        "schema-json" => drop(Schema::from_json_str(&query.text)?),
        "entities" => drop(entities(query)?),
        other => return unsupported(other),
    }
    Ok(json!({ "accepted": true }))
}

fn policies(query: &Query) -> Outcome<PolicySet> {
    if query.kind == "policies" {
        return Ok(query.text.parse()?);
    }
    let document: Value = serde_json::from_str(&query.text)?;
    if document.get("effect").is_none() {
        return Ok(PolicySet::from_json_str(&query.text)?);
    }
    // Cedar reads one policy only from a tree, which has lost any repeated key. So it is read as a set's member too.
    let is_template = Template::from_json(None, document.clone()).is_ok();
    if !is_template {
        Policy::from_json(None, document)?;
    }
    let (own, other) = if is_template { ("templates", "staticPolicies") } else { ("staticPolicies", "templates") };
    Ok(PolicySet::from_json_str(format!(r#"{{"{own}": {{"policy0": {}}}, "{other}": {{}}, "templateLinks": []}}"#, query.text))?)
}

fn entities(query: &Query) -> Outcome<Entities> {
    Ok(Entities::from_json_str(&query.text, query.schema()?.as_ref())?)
}

pub fn convert(query: &Query) -> Outcome<Value> {
    let text = match query.to.as_str() {
        "policies" => policy_text(&policies(query)?.via(&query.via)?)?,
        "policies-json" => policies(query)?.via(&query.via)?.to_json()?.to_string(),
        "formatted" => {
            let config = Config { line_width: query.line_width, indent_width: query.indent_width };
            policies_str_to_pretty(&query.text, &config).map_err(|report| Stop::Refused(format!("{report:#}")))?
        }
        "schema" | "schema-json" if query.via == "resolved" => resolved_schema(query)?,
        "schema" => fragment(query)?.to_cedarschema()?,
        "schema-json" => fragment(query)?.to_json_string()?,
        "entities" => store_text(&entities(query)?.via(&query.via)?)?,
        "value" if query.via == "context" => {
            let printed = Context::from_pairs([("value".into(), query.text.parse()?)])?.to_string();
            printed.split_once(": ").and_then(|(_, rest)| rest.strip_suffix('}')).unwrap_or(&printed).into()
        }
        "value" => holder(query)?.attr("value").expect("the one attribute")?.to_string(),
        "value-json" => holder(query)?.to_json_value()?["attrs"]["value"].to_string(),
        other => return unsupported(other),
    };
    Ok(json!({ "text": text }))
}

#[cfg(feature = "editing")]
fn policy_text(set: &PolicySet) -> Outcome<String> {
    set.to_cedar().ok_or(Stop::Refused("policy text cannot have links".into()))
}

#[cfg(not(feature = "editing"))]
fn policy_text(set: &PolicySet) -> Outcome<String> {
    Ok(set.policies().map(ToString::to_string).chain(set.templates().map(ToString::to_string)).collect::<Vec<_>>().join("\n"))
}

fn fragment(query: &Query) -> Outcome<SchemaFragment> {
    Ok(match query.kind.as_str() {
        "schema" => SchemaFragment::from_cedarschema_str(&query.text)?.0,
        _ => SchemaFragment::from_json_str(&query.text)?,
    })
}

fn resolved_schema(query: &Query) -> Outcome<String> {
    match (query.kind.as_str(), query.to.as_str()) {
        #[cfg(feature = "resolved-schema")]
        ("schema", "schema-json") => Ok(cedar_policy::schema_str_to_json_with_resolved_types(&query.text)?.0.to_string()),
        _ => unsupported("resolving a schema other than from text to JSON"),
    }
}

/// Cedar reads and prints a value as JSON only within an entity.
fn holder(query: &Query) -> Outcome<Entity> {
    if query.kind == "value" {
        let value: RestrictedExpression = query.text.parse()?;
        return Ok(Entity::new(r#"Holder::"""#.parse()?, HashMap::from([("value".into(), value)]), HashSet::new())?);
    }
    let text = format!(r#"{{"uid": {{"type": "Holder", "id": ""}}, "parents": [], "attrs": {{"value": {}}}}}"#, query.text);
    Ok(Entity::from_json_str(text, None)?)
}
