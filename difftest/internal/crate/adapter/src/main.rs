//! Answers the protocol of docs/protocol.md with Rust Cedar. Its one argument is the version to report.

#[cfg(feature = "analysis")]
mod analyse;
mod convert;
#[cfg(feature = "editing")]
mod edit;
mod evaluate;
#[cfg(feature = "tpe")]
mod load;
#[cfg(feature = "manifest")]
mod manifest;
mod partial;
#[cfg(feature = "tpe")]
mod query;
mod route;
#[cfg(feature = "residuals")]
mod typed;
mod validate;
mod variadic;
mod wire;

use serde_json::{json, Value};
use std::io::{BufRead, Write};
use wire::{unsupported, Outcome, Query};

// Frames are large without optimization, and Cedar gives up when the stack runs low.
const STACK_BYTES: usize = 256 << 20;

fn main() {
    // The usual message has the thread's number, which would make two reports of one panic differ.
    std::panic::set_hook(Box::new(|panic| eprintln!("panic: {panic}")));
    let server = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(serve).expect("a thread");
    match server.join() {
        Ok(Ok(())) => return,
        Ok(Err(error)) => eprintln!("{error}"),
        Err(_) => {}
    }
    std::process::exit(1);
}

fn serve() -> std::io::Result<()> {
    let mut out = std::io::stdout().lock();
    for line in std::io::stdin().lock().lines() {
        let line = line?;
        let query: Query = serde_json::from_str(&line)?;
        let mut reply =
            variadic::screen(&line, &query).and_then(|()| answer(&query)).unwrap_or_else(wire::Stop::reply).to_string();
        reply.push('\n');
        out.write_all(reply.as_bytes())?;
        out.flush()?;
    }
    Ok(())
}

fn answer(query: &Query) -> Outcome<Value> {
    match query.op.as_str() {
        "hello" => Ok(greeting()),
        "authorize" => evaluate::authorize(query),
        "evaluate" => evaluate::evaluate(query),
        "validate" | "level" => validate::validate(query),
        "parse" => convert::parse(query),
        "convert" => convert::convert(query),
        "partial" if query.schema.is_none() => partial::evaluate(query),
        #[cfg(feature = "residuals")]
        "partial" => typed::evaluate(query),
        #[cfg(feature = "editing")]
        "edit" => edit::edit(query),
        #[cfg(feature = "manifest")]
        "load" if query.via == "manifest" || cfg!(not(feature = "tpe")) => manifest::authorize(query),
        #[cfg(feature = "tpe")]
        "load" => load::authorize(query),
        #[cfg(feature = "tpe")]
        "query" => query::list(query),
        #[cfg(feature = "analysis")]
        "analyse" => analyse::check(query),
        other => unsupported(other),
    }
}

fn greeting() -> Value {
    let those = |groups: &[(bool, &'static str)]| -> Vec<&str> {
        groups.iter().filter(|(present, _)| *present).flat_map(|(_, words)| words.split(' ')).collect()
    };
    let protobuf = (cfg!(feature = "protobuf"), "protobuf");
    let pst = (cfg!(feature = "pst"), "pst");
    json!({
        "protocol": 1,
        "name": "cedar-crate",
        "version": std::env::args().nth(1),
        "offers": those(&[
            (true, "convert level partial/untyped"),
            (cfg!(feature = "editing"), "edit/add edit/replace edit/remove edit/link edit/unlink edit/merge edit/rename"),
            (cfg!(feature = "editing"), "edit/insert edit/prune edit/back edit/checked"),
            (cfg!(feature = "upsert"), "edit/upsert"),
            (cfg!(feature = "residuals"), "partial/typed"),
            (cfg!(feature = "tpe"), "query/principal query/resource"),
            (cfg!(any(feature = "tpe", feature = "manifest")), "load"),
            (cfg!(feature = "action-query"), "query/action"),
            (cfg!(feature = "analysis"), "analyse/never-errors analyse/always-allows analyse/always-denies"),
            (cfg!(feature = "analysis"), "analyse/equivalent analyse/implies analyse/disjoint"),
            (cfg!(feature = "match-analysis"), "analyse/always-matches analyse/never-matches"),
            (cfg!(feature = "match-analysis"), "analyse/matches-equivalent analyse/matches-implies analyse/matches-disjoint"),
        ]),
        "routes": {
            "authorize": those(&[protobuf, pst, (true, "each-as-text each-as-json substitution")]),
            "validate": those(&[protobuf, pst]),
            "convert/policies": those(&[protobuf, pst]),
            "convert/value": ["context"],
            "convert/entities": those(&[protobuf]),
            "convert/schema": those(&[(cfg!(feature = "resolved-schema"), "resolved")]),
            "partial/untyped": ["typed-unknowns", "bindings", "partial-store", "unknown-attributes"],
            "partial/typed": ["text"],
            "load": those(&[(cfg!(feature = "tpe"), "generous"), (cfg!(all(feature = "tpe", feature = "manifest")), "manifest")]),
            "analyse": those(&[(cfg!(feature = "compiled-analysis"), "unoptimized")]),
        },
    })
}
