//! The operations `authorize` and `evaluate`.

use crate::route::Trip;
use crate::wire::{id_text, unsupported, Outcome, Query};
use cedar_policy::{
    eval_expression, AuthorizationError, Authorizer, Decision, Entities, EvalResult, EvaluationError, Expression, PolicySet,
    Request,
};
use serde_json::{json, Value};

pub fn authorize(query: &Query) -> Outcome<Value> {
    let policies = query.policy_set()?.via(&query.via)?;
    let schema = query.schema()?.map(|schema| schema.via(&query.via)).transpose()?;
    let store = query.store(schema.as_ref())?.via(&query.via)?;
    query
        .respond(|request| response(&request.read(schema.as_ref(), query.validate_requests)?.via(&query.via)?, &policies, &store))
}

pub fn response(request: &Request, policies: &PolicySet, store: &Entities) -> Outcome<Value> {
    let response = Authorizer::new().is_authorized(request, policies, store);
    let errors = response.diagnostics().errors().map(|AuthorizationError::PolicyEvaluationError(error)| {
        Ok(json!({ "policy": id_text(error.policy_id()), "kind": kind(error.inner())?, "message": error.inner().to_string() }))
    });
    Ok(json!({
        "decision": decision(Some(response.decision())),
        "determining": response.diagnostics().reason().map(id_text).collect::<Vec<_>>(),
        "errors": errors.collect::<Outcome<Vec<_>>>()?,
    }))
}

pub fn decision(decision: Option<Decision>) -> &'static str {
    match decision {
        Some(Decision::Allow) => "allow",
        Some(Decision::Deny) => "deny",
        None => "unknown",
    }
}

fn kind(error: &EvaluationError) -> Outcome<&'static str> {
    Ok(match error {
        EvaluationError::TypeError(_) => "type",
        EvaluationError::IntegerOverflow(_) => "overflow",
        EvaluationError::FailedExtensionFunctionExecution(_) => "extension",
        EvaluationError::WrongNumArguments(_) => "arity",
        EvaluationError::EntityDoesNotExist(_) => "missing-entity",
        // Only the message tells a tag from an attribute.
        EvaluationError::EntityAttrDoesNotExist(_) if error.to_string().contains("\"` does not have the tag `") => "missing-tag",
        EvaluationError::EntityAttrDoesNotExist(_) | EvaluationError::RecordAttrDoesNotExist(_) => "missing-attribute",
        EvaluationError::RecursionLimit(_) => return unsupported("nesting past the evaluator's limit"),
        _ => "other",
    })
}

pub fn evaluate(query: &Query) -> Outcome<Value> {
    let expressions: Vec<Expression> = query.expressions.iter().map(|text| Ok(text.parse()?)).collect::<Outcome<_>>()?;
    let schema = query.schema()?;
    let store = query.store(schema.as_ref())?;
    query.respond(|request| {
        let request = request.read(schema.as_ref(), query.validate_requests)?;
        let results = expressions.iter().map(|expression| match eval_expression(&request, &store, expression) {
            Ok(value) => Ok(json!({ "value": value_text(&value) })),
            Err(error) => Ok(json!({ "error": error.to_string(), "kind": kind(&error)? })),
        });
        Ok(json!({ "results": results.collect::<Outcome<Vec<_>>>()? }))
    })
}

/// Spells a value here, so that a fault in Cedar's printer is not taken for one in its evaluator.
fn value_text(value: &EvalResult) -> String {
    let quoted = |text: &str| format!("\"{}\"", text.escape_default());
    match value {
        EvalResult::String(text) => quoted(text),
        EvalResult::Set(set) => format!("[{}]", set.iter().map(value_text).collect::<Vec<_>>().join(", ")),
        EvalResult::Record(record) => {
            let fields: Vec<_> = record.iter().map(|(name, value)| format!("{}: {}", quoted(name), value_text(value))).collect();
            format!("{{{}}}", fields.join(", "))
        }
        other => other.to_string(),
    }
}
