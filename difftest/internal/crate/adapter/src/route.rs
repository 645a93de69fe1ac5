//! Trips through Cedar's private forms and its printers, which must change nothing.

use crate::wire::{unsupported, Outcome};
use cedar_policy::{Entities, EntityUid, Policy, PolicySet, Request, Schema};
use serde_json::Value;
use std::collections::BTreeMap;

pub trait Trip: Sized {
    /// Returns the value after a trip by the route, or as it is if the route does not carry its kind.
    fn via(self, route: &str) -> Outcome<Self>;
}

impl Trip for PolicySet {
    fn via(self, route: &str) -> Outcome<Self> {
        match route {
            "" => Ok(self),
            #[cfg(feature = "protobuf")]
            "protobuf" => through_protobuf(&self),
            #[cfg(feature = "pst")]
            "pst" => through_pst(&self),
            "each-as-text" => each_policy(&self, |policy| Ok(Policy::parse(Some(policy.id().clone()), policy.to_string())?)),
            "each-as-json" => each_policy(&self, |policy| Ok(Policy::from_json(Some(policy.id().clone()), policy.to_json()?)?)),
            "substitution" => each_policy(&self, substitute_back),
            other => unsupported(other),
        }
    }
}

/// A link becomes a static policy.
fn each_policy(set: &PolicySet, remake: impl Fn(&Policy) -> Outcome<Policy>) -> Outcome<PolicySet> {
    Ok(PolicySet::from_policies(set.policies().map(remake).collect::<Outcome<Vec<_>>>()?)?)
}

/// Renames each entity of a policy here, and has Cedar substitute the true names.
fn substitute_back(policy: &Policy) -> Outcome<Policy> {
    let (mut json, mut true_names) = (policy.to_json()?, BTreeMap::new());
    mask_entities(&mut json, false, &mut true_names)?;
    Ok(Policy::from_json(Some(policy.id().clone()), json)?.sub_entity_literals(true_names)?)
}

fn mask_entities(json: &mut Value, is_entity: bool, true_names: &mut BTreeMap<EntityUid, EntityUid>) -> Outcome<()> {
    match json {
        Value::Object(fields) if is_entity && ["type", "id"].iter().all(|key| fields.get(*key).is_some_and(Value::is_string)) => {
            let name = EntityUid::from_json(json.clone())?;
            json["id"] = format!("masked {name}").into();
            true_names.insert(EntityUid::from_json(json.clone())?, name);
            Ok(())
        }
        Value::Object(fields) => fields.iter_mut().filter(|(key, _)| *key != "annotations").try_for_each(|(key, value)| {
            mask_entities(value, ["__entity", "entity", "entities"].contains(&key.as_str()), true_names)
        }),
        Value::Array(items) => items.iter_mut().try_for_each(|item| mask_entities(item, is_entity, true_names)),
        _ => Ok(()),
    }
}

macro_rules! carried_by_protobuf {
    ($($kind:ty),*) => {$(
        impl Trip for $kind {
            fn via(self, route: &str) -> Outcome<Self> {
                match route {
                    #[cfg(feature = "protobuf")]
                    "protobuf" => through_protobuf(&self),
                    _ => Ok(self),
                }
            }
        }
    )*};
}
carried_by_protobuf!(Entities, Request, Schema);

#[cfg(feature = "pst")]
fn through_pst(set: &PolicySet) -> Outcome<PolicySet> {
    use cedar_policy::{pst::PstConstructionError::WrongArity, PolicySetError::PstConversion};
    match set.to_pst() {
        Err(PstConversion(WrongArity(_))) => unsupported("a call that the tree cannot say"),
        tree => Ok(PolicySet::from_pst(tree?)?),
    }
}

#[cfg(feature = "protobuf")]
fn through_protobuf<T: cedar_policy::proto::traits::Protobuf>(value: &T) -> Outcome<T> {
    #[cfg(feature = "fallible-encode")]
    let bytes = match value.encode() {
        Err(cedar_policy::proto::traits::EncodeError::MaxDepthExceeded) => return unsupported("nesting past protobuf's limit"),
        encoded => encoded?,
    };
    #[cfg(not(feature = "fallible-encode"))]
    let bytes = value.encode();
    Ok(T::decode(bytes.as_slice())?)
}
