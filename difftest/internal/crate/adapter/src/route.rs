//! Trips through Cedar's private forms, which must change nothing.

use crate::wire::{unsupported, Outcome};
use cedar_policy::{Entities, PolicySet, Request, Schema};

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
            other => unsupported(other),
        }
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
