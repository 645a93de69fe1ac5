//! Times Rust Cedar for the benchmark, within this process.
//!
//! A line with a job has it prepared and done once, and is answered with the digest of its results.
//! An empty line has it done again and again for a while, and is answered with the nanoseconds for once.

#![allow(clippy::result_large_err)] // the errors are Cedar's

use cedar_policy::{
    Authorizer, Context, Decision, Entities, Entity, EntityUid, PartialEntities, PartialEntityUid, PartialRequest, PolicyId,
    PolicySet, Request, RequestEnv, Schema, SlotId, ValidationMode, Validator,
};
use cedar_policy_symcc::{solver::LocalSolver, CedarSymCompiler, CompiledPolicySet, CompiledSchema};
use serde::Deserialize;
use serde_json::Value;
use std::hint::black_box;
use std::time::{Duration, Instant};

type Fallible<T> = Result<T, Box<dyn std::error::Error>>;
type Work = Box<dyn FnMut() -> Fallible<u64>>;

const TURN: Duration = Duration::from_millis(30);

#[derive(Default, Deserialize)]
#[serde(default)]
struct Job {
    task: String,
    schema: String,
    policies: String,
    other: String,
    links: Vec<Link>,
    entities: String,
    requests: Vec<JobRequest>,
}

#[derive(Deserialize)]
struct Link {
    template: String,
    principal: Option<String>,
    resource: Option<String>,
}

#[derive(Deserialize)]
struct JobRequest {
    principal: String,
    action: String,
    resource: String,
    context: Value,
}

fn main() -> Fallible<()> {
    let mut work: Work = Box::new(|| Err("there is no job".into()));
    for line in std::io::stdin().lines() {
        let line = line?;
        if line.is_empty() {
            let (start, mut times) = (Instant::now(), 0);
            while start.elapsed() < TURN {
                black_box(work()?);
                times += 1;
            }
            println!("{}", start.elapsed().as_nanos() / times);
        } else {
            work = prepare(serde_json::from_str(&line)?)?;
            println!("{}", work()?);
        }
    }
    Ok(())
}

fn digest(mut results: impl Iterator<Item = Fallible<bool>>) -> Fallible<u64> {
    results.try_fold(0u64, |digest, result| Ok(digest.wrapping_mul(3).wrapping_add(1 + u64::from(result?))))
}

impl Job {
    fn policy_set(&self) -> Fallible<PolicySet> {
        let mut set: PolicySet = self.policies.parse()?;
        for (i, link) in self.links.iter().enumerate() {
            let slots = [(SlotId::principal(), &link.principal), (SlotId::resource(), &link.resource)];
            let values = slots.into_iter().filter_map(|(slot, uid)| Some(uid.as_ref()?.parse().map(|uid| (slot, uid))));
            set.link(PolicyId::new(&link.template), PolicyId::new(format!("link{i}")), values.collect::<Result<_, _>>()?)?;
        }
        Ok(set)
    }

    fn schema(&self) -> Fallible<Schema> {
        Ok(Schema::from_json_str(&self.schema)?)
    }
}

impl JobRequest {
    fn parts(&self) -> Fallible<(EntityUid, EntityUid, EntityUid, Context)> {
        Ok((
            self.principal.parse()?,
            self.action.parse()?,
            self.resource.parse()?,
            Context::from_json_value(self.context.clone(), None)?,
        ))
    }
}

fn prepare(job: Job) -> Fallible<Work> {
    Ok(match job.task.as_str() {
        "parse policies" => Box::new(move || Ok(job.policy_set()?.num_of_policies() as u64)),
        "parse entities" => Box::new(move || Ok(Entities::from_json_str(&job.entities, None)?.len() as u64)),
        "validate" => {
            let (validator, policies) = (Validator::new(job.schema()?), job.policy_set()?);
            Box::new(move || Ok(validator.validate(&policies, ValidationMode::Strict).validation_passed().into()))
        }
        "partial" => partial_evaluation(&job)?,
        "analyse" => analysis(&job)?,
        _ => authorization(job)?,
    })
}

fn authorization(job: Job) -> Fallible<Work> {
    let (policies, authorizer) = (job.policy_set()?, Authorizer::new());
    let loaded = Entities::from_json_str(&job.entities, None)?;
    let mut requests = Vec::new();
    for request in &job.requests {
        let (principal, action, resource, context) = request.parts()?;
        requests.push(Request::new(principal, action, resource, context, None)?);
    }
    // Each is read alone, so that it has its parents and not yet its ancestors.
    let documents: Vec<Value> = serde_json::from_str(&job.entities)?;
    let values: Vec<Entity> = documents.into_iter().map(|json| Entity::from_json_value(json, None)).collect::<Result<_, _>>()?;
    let (from_values, from_json) = (job.task == "values", job.task == "json");
    Ok(Box::new(move || {
        digest(requests.iter().map(|request| {
            let allows = |store: &Entities| authorizer.is_authorized(request, &policies, store).decision() == Decision::Allow;
            Ok(if from_values {
                allows(&Entities::from_entities(values.iter().cloned(), None)?)
            } else if from_json {
                allows(&Entities::from_json_str(&job.entities, None)?)
            } else {
                allows(&loaded)
            })
        }))
    }))
}

/// Each request's resource is unknown.
fn partial_evaluation(job: &Job) -> Fallible<Work> {
    let (schema, policies) = (job.schema()?, job.policy_set()?);
    let store = PartialEntities::from_concrete(Entities::from_json_str(&job.entities, Some(&schema))?, &schema)?;
    let parts: Vec<_> = job.requests.iter().map(JobRequest::parts).collect::<Result<_, _>>()?;
    Ok(Box::new(move || {
        digest(parts.iter().cloned().map(|(principal, action, resource, context)| {
            let resource = PartialEntityUid::new(resource.type_name().clone(), None);
            let request =
                PartialRequest::new(PartialEntityUid::from_concrete(principal), action, resource, Some(context), &schema)?;
            Ok(policies.tpe(&request, &store, &schema)?.decision() == Some(Decision::Allow))
        }))
    }))
}

/// Asks for a counterexample to the equivalence of two sets, in each request's environment. The solver keeps running.
fn analysis(job: &Job) -> Fallible<Work> {
    let (schema, first, second) = (job.schema()?, job.policy_set()?, job.other.parse::<PolicySet>()?);
    let mut environments = Vec::new();
    for request in &job.requests {
        let (principal, action, resource, _) = request.parts()?;
        environments.push(RequestEnv::new(principal.type_name().clone(), action, resource.type_name().clone()));
    }
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let mut analyser = CedarSymCompiler::new(runtime.block_on(async { LocalSolver::cvc5_with_args(["--tlimit-per=60000"]) })?)?;
    let schema = CompiledSchema::new(&schema)?;
    Ok(Box::new(move || {
        digest(environments.iter().map(|environment| {
            let first = CompiledPolicySet::compile(&first, environment, &schema)?;
            let second = CompiledPolicySet::compile(&second, environment, &schema)?;
            Ok(runtime.block_on(analyser.check_equivalent_with_counterexample_opt(&first, &second))?.is_none())
        }))
    }))
}
