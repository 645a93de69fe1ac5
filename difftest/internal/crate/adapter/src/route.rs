//! Trips through Cedar's private forms, which must change nothing.

use crate::wire::{unsupported, Outcome};
use cedar_policy::{Entities, EntityId, EntityUid, Policy, PolicySet, Request, Schema};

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
            "substitution" => each_policy(&self, |policy| {
                // Each entity becomes another, and then itself again.
                let masked = |uid: &EntityUid| {
                    EntityUid::from_type_name_and_id(uid.type_name().clone(), EntityId::new(format!("masked {uid}")))
                };
                let policy = Policy::from_json(Some(policy.id().clone()), policy.to_json()?)?;
                let there = policy.entity_literals().into_iter().map(|uid| (uid.clone(), masked(&uid))).collect();
                let policy = policy.sub_entity_literals(there)?;
                let unmasked =
                    |uid: EntityUid| Some((uid.clone(), AsRef::<str>::as_ref(uid.id()).strip_prefix("masked ")?.parse().ok()?));
                Ok(policy.sub_entity_literals(policy.entity_literals().into_iter().filter_map(unmasked).collect())?)
            }),
            other => unsupported(other),
        }
    }
}

/// A link becomes a static policy.
fn each_policy(set: &PolicySet, remake: impl Fn(&Policy) -> Outcome<Policy>) -> Outcome<PolicySet> {
    Ok(PolicySet::from_policies(set.policies().map(remake).collect::<Outcome<Vec<_>>>()?)?)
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
