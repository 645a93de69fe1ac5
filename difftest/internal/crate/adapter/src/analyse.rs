//! The operation `analyse`, by cedar-policy-symcc and the cvc5 that the variable CVC5 or the PATH names.
#![allow(deprecated, clippy::result_large_err)] // the older interface is tested too, and the errors are Cedar's

use crate::route::Trip;
use crate::wire::{store_text, uid_json, unsupported, Outcome, Query, Stop};
use cedar_policy::{Entity, Policy, PolicySet, RequestEnv, Schema};
use cedar_policy_symcc::{err::Error, solver::LocalSolver, CedarSymCompiler, Env, SymEnv, WellTypedPolicies, WellTypedPolicy};
use serde_json::{json, Value};
use std::cell::Cell;
use std::collections::HashSet;
use std::time::Duration;
use tokio::runtime::{Builder, Runtime};

type Analyser = CedarSymCompiler<LocalSolver>;
type Counterexample = Result<Option<Env>, Error>;

thread_local! {
    /// The solver that is left from the last check, if that ended well. Cedar resets it before each.
    static IDLE: Cell<Option<(Analyser, Runtime)>> = const { Cell::new(None) };
}

struct Question {
    schema: Schema,
    environment: RequestEnv,
    first: PolicySet,
    second: PolicySet,
}

pub fn check(query: &Query) -> Outcome<Value> {
    let question = Question {
        schema: query.schema_or_empty()?,
        environment: RequestEnv::new(query.principal_type.parse()?, query.action.read()?, query.resource_type.parse()?),
        first: without_links(query)?,
        second: query.other.as_ref().map_or(Ok(PolicySet::new()), |other| without_links(other))?,
    };
    let (mut analyser, runtime) = IDLE.take().map_or_else(start, Ok)?;
    let search = async {
        match query.via.as_str() {
            #[cfg(feature = "compiled-analysis")]
            "" => compiled(&mut analyser, &query.check, &question).await,
            _ => unoptimized(&mut analyser, &query.check, &question).await,
        }
    };
    match runtime.block_on(async { tokio::time::timeout(Duration::from_millis(query.milliseconds), search).await }) {
        Ok(Ok(found)) => {
            IDLE.set(Some((analyser, runtime)));
            found.map_or(Ok(json!({ "holds": true })), |found| refutation(&found))
        }
        Err(_) | Ok(Err(Error::SolverUnknown)) => unsupported("a check that the solver does not decide"),
        Ok(Err(Error::SolverError(_))) => unsupported("a script that this cvc5 does not take"),
        Ok(Err(error @ (Error::ActionNotInSchema(_) | Error::CompileError(_) | Error::EncodeError(_)))) => Err(error.into()),
        Ok(Err(error @ Error::PolicyNotWellTyped { .. })) => Err(error.into()),
        // The solver has found a model, and the analyser cannot make a counterexample of it.
        Ok(Err(error)) => Ok(json!({ "holds": false, "message": Stop::from(error).reply()["refused"] })),
    }
}

/// The analyser takes no link, so each is written out as its policy.
fn without_links(query: &Query) -> Outcome<PolicySet> {
    query.policy_set()?.via(if query.templates.is_empty() { "" } else { "each-as-json" })
}

fn start() -> Outcome<(Analyser, Runtime)> {
    let runtime = Builder::new_current_thread().enable_all().build()?;
    let mut command =
        tokio::process::Command::new(std::env::var_os("CVC5").filter(|path| !path.is_empty()).unwrap_or("cvc5".into()));
    let solver = runtime.block_on(async { LocalSolver::from_command(command.args(["--lang", "smt"]).kill_on_drop(true)) });
    Ok((CedarSymCompiler::new(solver.or(unsupported("analysis without cvc5"))?)?, runtime))
}

fn refutation(Env { request, entities }: &Env) -> Outcome<Value> {
    // Older releases print a context only as an entity's attributes.
    let context = request.context().cloned().into_iter().flatten().collect();
    let context = Entity::new(r#"Holder::"""#.parse()?, context, HashSet::new())?.to_json_value()?;
    Ok(json!({
        "holds": false,
        "request": {
            "principal": request.principal().map(uid_json),
            "action": request.action().map(uid_json),
            "resource": request.resource().map(uid_json),
            "context": context["attrs"],
        },
        "entities": serde_json::from_str::<Value>(&store_text(entities)?)?,
    }))
}

/// The two interfaces differ only in how an input is prepared, in the names of their methods, and in a last argument.
macro_rules! search {
    ($analyser:ident, $check:ident, $question:ident, $policy:ident, $set:ident, $rest:tt,
     of_sets: [$($one_name:literal => $one:ident),*; $($two_name:literal => $two:ident),*],
     of_policies: [$never_errors:ident; $($each_name:literal => $each:ident),*; $($pair_name:literal => $pair:ident),*]) => {{
        match $check {
            $($one_name => return call!($analyser.$one(&$set(&$question.first)?), $rest),)*
            $($two_name => return call!($analyser.$two(&$set(&$question.first)?, &$set(&$question.second)?), $rest),)*
            _ => {}
        }
        for policy in $question.first.policies() {
            let policy = $policy(policy)?;
            let found = match ($check, $question.second.policies().next()) {
                $(#[cfg(feature = "match-analysis")] ($each_name, _) => call!($analyser.$each(&policy), $rest),)*
                $(#[cfg(feature = "match-analysis")] ($pair_name, Some(other)) => call!($analyser.$pair(&policy, &$policy(other)?), $rest),)*
                ("never-errors", _) => call!($analyser.$never_errors(&policy), $rest),
                _ => unreachable!("the check {} is not offered, or lacks a policy", $check),
            }?;
            if found.is_some() {
                return Ok(found);
            }
        }
        Ok(None)
    }};
}

macro_rules! call {
    ($analyser:ident.$method:ident($($input:expr),*), ($($rest:expr)?)) => { $analyser.$method($($input,)* $($rest)?).await };
}

async fn unoptimized(analyser: &mut Analyser, check: &str, question: &Question) -> Counterexample {
    let Question { schema, environment, .. } = question;
    let symbolic = SymEnv::new(schema, environment)?;
    let policy = |policy: &Policy| WellTypedPolicy::from_policy(policy, environment, schema);
    let set = |set: &PolicySet| WellTypedPolicies::from_policies(set, environment, schema);
    search!(analyser, check, question, policy, set, (&symbolic),
    of_sets: [
        "always-allows" => check_always_allows_with_counterexample,
        "always-denies" => check_always_denies_with_counterexample;
        "equivalent" => check_equivalent_with_counterexample,
        "implies" => check_implies_with_counterexample,
        "disjoint" => check_disjoint_with_counterexample
    ],
    of_policies: [
        check_never_errors_with_counterexample;
        "always-matches" => check_always_matches_with_counterexample,
        "never-matches" => check_never_matches_with_counterexample;
        "matches-equivalent" => check_matches_equivalent_with_counterexample,
        "matches-implies" => check_matches_implies_with_counterexample,
        "matches-disjoint" => check_matches_disjoint_with_counterexample
    ])
}

#[cfg(feature = "compiled-analysis")]
async fn compiled(analyser: &mut Analyser, check: &str, question: &Question) -> Counterexample {
    #[cfg(feature = "compiled-policies")]
    use cedar_policy_symcc::CompiledPolicies as CompiledPolicySet;
    #[cfg(not(feature = "compiled-policies"))]
    use cedar_policy_symcc::CompiledPolicySet;
    let Question { schema, environment, .. } = question;
    #[cfg(feature = "compiled-schema")]
    let schema = &cedar_policy_symcc::CompiledSchema::new(schema)?;
    let policy = |policy: &Policy| cedar_policy_symcc::CompiledPolicy::compile(policy, environment, schema);
    let set = |set: &PolicySet| CompiledPolicySet::compile(set, environment, schema);
    search!(analyser, check, question, policy, set, (),
    of_sets: [
        "always-allows" => check_always_allows_with_counterexample_opt,
        "always-denies" => check_always_denies_with_counterexample_opt;
        "equivalent" => check_equivalent_with_counterexample_opt,
        "implies" => check_implies_with_counterexample_opt,
        "disjoint" => check_disjoint_with_counterexample_opt
    ],
    of_policies: [
        check_never_errors_with_counterexample_opt;
        "always-matches" => check_always_matches_with_counterexample_opt,
        "never-matches" => check_never_matches_with_counterexample_opt;
        "matches-equivalent" => check_matches_equivalent_with_counterexample_opt,
        "matches-implies" => check_matches_implies_with_counterexample_opt,
        "matches-disjoint" => check_matches_disjoint_with_counterexample_opt
    ])
}
