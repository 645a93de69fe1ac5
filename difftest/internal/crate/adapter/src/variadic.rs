//! After 4.13, which the model follows, `isInRange` takes any number of ranges. A case that has such a call is left alone.

use crate::wire::{unsupported, Outcome, Query};
use cedar_policy::{eval_expression, Context, Entities, EntityUid, PolicySet, Request, Template};
use serde_json::Value;
use std::sync::LazyLock;

static TAKES_SEVERAL_RANGES: LazyLock<bool> = LazyLock::new(|| {
    let uid: EntityUid = r#"Action::"""#.parse().expect("a name");
    let request = Request::new(uid.clone(), uid.clone(), uid, Context::empty(), None).expect("a request");
    r#"ip("::").isInRange(ip("::"), ip("::"))"#.parse().is_ok_and(|call| eval_expression(&request, &Entities::empty(), &call).is_ok())
});

pub fn screen(line: &str, query: &Query) -> Outcome<()> {
    let judges_meaning = !["parse", "convert"].contains(&query.op.as_str());
    if judges_meaning && line.contains("isInRange") && *TAKES_SEVERAL_RANGES && policies_in(query).iter().any(has_several_ranges)
    {
        return unsupported("isInRange with several ranges, which Cedar 4.13 lacks");
    }
    Ok(())
}

/// Passes over what cannot be read, which the operation will refuse.
fn policies_in(query: &Query) -> Vec<Value> {
    let documents = query.policies.iter().chain(&query.templates).filter(|document| document.mentions("isInRange"));
    let documents = documents.filter_map(|document| match document.policy() {
        Ok(policy) => policy.to_json().ok(),
        Err(_) => document.template().ok().as_ref().map(Template::to_json)?.ok(),
    });
    let expressions = query.expressions.iter().filter(|text| text.contains("isInRange")).filter_map(|text| {
        format!("permit (principal, action, resource) when {{ {text} }};").parse::<PolicySet>().ok()?.to_json().ok()
    });
    documents.chain(expressions).collect()
}

fn has_several_ranges(json: &Value) -> bool {
    match json {
        Value::Array(items) => items.iter().any(has_several_ranges),
        Value::Object(fields) => {
            fields.get("isInRange").and_then(Value::as_array).is_some_and(|args| args.len() > 2)
                || fields.values().any(has_several_ranges)
        }
        _ => false,
    }
}
