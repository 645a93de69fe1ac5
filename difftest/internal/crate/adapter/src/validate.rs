//! The operations `validate` and `level`.

use crate::route::Trip;
use crate::wire::{id_text, Outcome, Query};
use cedar_policy::{ValidationMode, ValidationWarning, Validator};
use serde_json::{json, Value};

pub fn validate(query: &Query) -> Outcome<Value> {
    let validator = Validator::new(query.schema_or_empty()?.via(&query.via)?);
    let policies = query.policy_set()?.via(&query.via)?;
    let result = match query.level {
        Some(level) => validator.validate_with_level(&policies, ValidationMode::Strict, level),
        None => validator.validate(&policies, ValidationMode::Strict),
    };
    let warnings =
        result.validation_warnings().map(|warning| json!({ "policy": id_text(warning.policy_id()), "kind": kind(warning) }));
    Ok(json!({
        "valid": result.validation_passed(),
        "warnings": warnings.collect::<Vec<_>>(),
        "message": result.validation_errors().map(ToString::to_string).collect::<Vec<_>>().join("\n"),
    }))
}

fn kind(warning: &ValidationWarning) -> &'static str {
    use ValidationWarning::{
        BidiCharsInIdentifier, BidiCharsInString, ImpossiblePolicy, MixedScriptIdentifier, MixedScriptString,
    };
    match warning {
        ImpossiblePolicy(_) => "never-applies",
        MixedScriptString(_) | MixedScriptIdentifier(_) | BidiCharsInString(_) | BidiCharsInIdentifier(_) => "misleading-text",
        // Only later releases have the variant.
        _ if warning.to_string().ends_with("applicable action given the policy scope constraints") => "never-applies",
        _ => "other",
    }
}
