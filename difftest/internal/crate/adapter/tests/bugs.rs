//! The bugs that docs/peers.md lists, in nothing but Cedar's own interface. Each test says what should hold, and is expected to fail.
#![allow(deprecated)]

use cedar_policy::*;
use serde_json::{json, Value};
use std::collections::{HashMap, HashSet};

fn uid(text: &str) -> EntityUid {
    text.parse().unwrap()
}

fn schema() -> Schema {
    let text = "entity Node in [Node] { next?: Node, address?: ipaddr }; entity Leaf { stem: Node };
                action move; action visit in [move] appliesTo { principal: Node, resource: Node };";
    text.parse().unwrap()
}

fn node(id: &str, parents: &[&str], attrs: Value) -> Value {
    let name = |id: &str| json!({ "type": "Node", "id": id });
    json!({ "uid": name(id), "parents": parents.iter().copied().map(name).collect::<Value>(), "attrs": attrs })
}

fn next(id: &str) -> Value {
    json!({ "next": { "__entity": { "type": "Node", "id": id } } })
}

fn store(entities: &[Value]) -> Entities {
    Entities::from_json_value(entities.into(), Some(&schema())).unwrap()
}

fn request() -> Request {
    Request::new(uid(r#"Node::"a""#), uid(r#"Action::"visit""#), uid(r#"Node::"b""#), Context::empty(), None).unwrap()
}

fn permit_when(condition: &str) -> PolicySet {
    format!("permit (principal, action, resource) when {{ {condition} }};").parse().unwrap()
}

fn authorize(policies: &PolicySet, store: &Entities) -> Response {
    Authorizer::new().is_authorized(&request(), policies, store)
}

fn slice(policies: &PolicySet, store: &Entities) -> Entities {
    let manifest = compute_entity_manifest(&Validator::new(schema()), policies).unwrap();
    let slice = manifest.slice_entities(store.as_ref(), request().as_ref()).unwrap();
    Entities::from_json_value(slice.to_json_value().unwrap(), None).unwrap()
}

#[test]
#[should_panic(expected = "left: Allow")]
fn a_manifest_keeps_the_ancestors_of_a_named_action() {
    let (policies, store) = (permit_when(r#"!(Action::"visit" in Action::"move")"#), store(&[]));
    assert_eq!(authorize(&policies, &slice(&policies, &store)).decision(), authorize(&policies, &store).decision());
}

#[test]
#[should_panic(expected = "left: 1")]
fn a_manifest_keeps_what_a_false_policy_reads() {
    let leaf = json!({ "uid": { "type": "Leaf", "id": "l" }, "parents": [], "attrs": { "stem": { "type": "Node", "id": "a" } } });
    let (policies, store) = (permit_when(r#"Leaf::"l".stem has none"#), store(&[leaf]));
    let errors = |store| authorize(&policies, store).diagnostics().errors().count();
    assert_eq!(errors(&slice(&policies, &store)), errors(&store));
}

#[test]
#[should_panic(expected = "left: Deny")]
fn a_typed_residual_keeps_an_ipv4_mapped_address() {
    let (schema, policies) = (schema(), permit_when(r#"principal has address && principal.address != ip("::ffff:0:1")"#));
    let any_node = || PartialEntityUid::new("Node".parse().unwrap(), None);
    let unknown = PartialRequest::new(any_node(), uid(r#"Action::"visit""#), any_node(), None, &schema).unwrap();
    let nothing = PartialEntities::empty();
    let response = policies.tpe(&unknown, &nothing, &schema).unwrap();
    let store = store(&[node("a", &[], json!({ "address": "::1" }))]);
    assert_eq!(response.reauthorize(&request(), &store).unwrap().decision(), authorize(&policies, &store).decision());
}

#[test]
#[should_panic(expected = "left: true")]
fn a_schema_keeps_an_entity_type_that_has_a_common_types_name() {
    let json = json!({ "": {
        "commonTypes": { "T": { "type": "Boolean" } },
        "entityTypes": { "T": { "shape": { "type": "Record", "attributes": { "a": { "type": "Entity", "name": "T" } } } } },
        "actions": {},
    } });
    let Ok(text) = SchemaFragment::from_json_value(json.clone()).unwrap().to_cedarschema() else { return };
    let entities = json!([{ "uid": { "type": "T", "id": "" }, "parents": [], "attrs": { "a": true } }]);
    let conforms = |schema| Entities::from_json_value(entities.clone(), Some(&schema)).is_ok();
    assert_eq!(conforms(text.parse().unwrap()), conforms(Schema::from_json_value(json).unwrap()));
}

#[test]
#[should_panic(expected = "has a slot")]
fn an_untyped_residual_of_a_link_has_its_slots_filled() {
    let mut policies: PolicySet =
        r#"permit (principal == Node::"a", action, resource == ?resource) when { 0 };"#.parse().unwrap();
    let values = HashMap::from([(SlotId::resource(), uid(r#"Node::"b""#))]);
    policies.link(PolicyId::new("policy0"), PolicyId::new("link"), values).unwrap();
    let request = Request::builder().resource(uid(r#"Node::"b""#)).build();
    for residual in Authorizer::new().is_authorized_partial(&request, &policies, &Entities::empty()).all_residuals() {
        assert!(!residual.to_string().contains("?resource"), "{residual} has a slot");
    }
}

#[test]
#[should_panic(expected = "Duplicate")]
fn a_loader_may_hand_over_more_than_it_is_asked_for() {
    struct Generous(Entities);
    impl EntityLoader for Generous {
        fn load_entities(&mut self, uids: &HashSet<EntityUid>) -> HashMap<EntityUid, Option<Entity>> {
            uids.iter().chain([&uid(r#"Node::"c""#)]).map(|uid| (uid.clone(), self.0.get(uid).cloned())).collect()
        }
    }
    let mut loader = Generous(store(&[node("a", &[], next("b")), node("b", &[], json!({})), node("c", &[], json!({}))]));
    permit_when("principal has next && principal.next has next")
        .is_authorized_batched(&request(), &schema(), &mut loader, 9)
        .unwrap();
}

#[test]
#[should_panic(expected = "Duplicate")]
fn an_entity_with_a_grandparent_can_be_added_again() {
    let child = node("a", &["b"], json!({}));
    let store = store(&[child.clone(), node("b", &["c"], json!({}))]);
    store.add_entities([Entity::from_json_value(child, None).unwrap()], None).unwrap();
}

#[test]
#[should_panic(expected = "lacks the comment")]
fn the_formatter_keeps_a_comment_after_a_trailing_comma() {
    assert_keeps_comment("permit (principal, action, resource) when { [1, // why\n] };");
}

#[test]
#[should_panic(expected = "lacks the comment")]
fn the_formatter_keeps_a_comment_after_a_scope_that_ends_in_a_comma() {
    assert_keeps_comment("permit (principal, action, resource,) // why\n;");
}

fn assert_keeps_comment(text: &str) {
    let formatted = cedar_policy_formatter::policies_str_to_pretty(text, &Default::default()).unwrap();
    assert!(formatted.contains("// why"), "{formatted} lacks the comment");
}

#[test]
#[should_panic(expected = "cannot be read")]
fn a_context_is_printed_with_its_keys_escaped() {
    let printed = Context::from_json_value(json!({ "a\"b": 0 }), None).unwrap().to_string();
    assert!(printed.parse::<RestrictedExpression>().is_ok(), "{printed} cannot be read");
}

// These two were suspected, and hold.

#[test]
fn a_typed_response_gives_its_residuals_as_a_set() {
    let (schema, policies) = (schema(), permit_when("1 + 1 == 2 && principal has next"));
    let any_node = || PartialEntityUid::new("Node".parse().unwrap(), None);
    let unknown = PartialRequest::new(any_node(), uid(r#"Action::"visit""#), any_node(), None, &schema).unwrap();
    let printed = policies.tpe(&unknown, &PartialEntities::empty(), &schema).unwrap().policy_set().to_string();
    assert!(printed.contains("principal has next") && !printed.contains("1 + 1"), "{printed}");
}

#[test]
fn an_exhausted_stack_is_a_policys_error_in_ordinary_authorization_too() {
    let (policies, request) = (permit_when("true"), request());
    let small = std::thread::Builder::new().stack_size(64 << 10);
    let errors = small
        .spawn(move || Authorizer::new().is_authorized(&request, &policies, &Entities::empty()).diagnostics().errors().count());
    assert_eq!(errors.unwrap().join().unwrap(), 1);
}
