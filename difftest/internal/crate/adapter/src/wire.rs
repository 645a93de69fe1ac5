//! The protocol's queries, and Cedar's values for their parts.

use cedar_policy::{
    Context, Entities, EntityId, EntityTypeName, EntityUid, Policy, PolicyId, PolicySet, Request, Schema, SlotId, Template,
};
use serde::Deserialize;
use serde_json::{json, value::RawValue, Value};
use std::collections::HashMap;

/// Why there is no ordinary reply.
pub enum Stop {
    Refused(String),
    Unsupported(String),
}

pub type Outcome<T> = Result<T, Stop>;

impl Stop {
    pub fn reply(self) -> Value {
        match self {
            Stop::Refused(why) => json!({ "refused": why }),
            Stop::Unsupported(what) => json!({ "unsupported": what }),
        }
    }
}

impl<E: std::error::Error> From<E> for Stop {
    fn from(error: E) -> Self {
        let causes = std::iter::successors(error.source(), |cause| cause.source());
        let why = causes.fold(error.to_string(), |text, cause| format!("{text}: {cause}"));
        if why.contains("recursion limit") {
            return Stop::Unsupported("nesting past the limit of a reader".into());
        }
        Stop::Refused(why)
    }
}

pub fn unsupported<T>(what: &str) -> Outcome<T> {
    Err(Stop::Unsupported(what.into()))
}

/// Makes a reply of the refusal of one request or step, which leaves the others to be answered.
pub fn or_refusal(outcome: Outcome<Value>) -> Outcome<Value> {
    match outcome {
        Err(refusal @ Stop::Refused(_)) => Ok(refusal.reply()),
        other => other,
    }
}

/// Has the keys of every operation, and of a step. Cedar's own JSON stays text, so that Cedar's readers get it as it is.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Query {
    pub op: String,
    pub via: String,
    pub schema: Option<String>,
    pub policies: Vec<Document>,
    pub templates: Vec<Document>,
    pub links: Vec<Link>,
    pub entities: Option<Box<RawValue>>,
    pub requests: Vec<WireRequest>,
    pub validate_requests: bool,
    pub expressions: Vec<String>,
    pub level: Option<u32>,
    pub request: WireRequest,

    pub kind: String,
    pub text: String,
    pub to: String,
    pub line_width: usize,
    pub indent_width: isize,

    pub steps: Vec<Query>,
    pub id: String,
    pub uids: Vec<Uid>,
    pub back: usize,

    pub r#for: String,
    pub unknown_context: bool,

    pub check: String,
    pub other: Option<Box<Query>>,
    pub principal_type: String,
    pub action: Uid,
    pub resource_type: String,
    pub milliseconds: u64,
}

#[derive(Deserialize)]
pub struct Document {
    pub id: String,
    text: Option<String>,
    json: Option<Box<RawValue>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Link {
    template_id: String,
    new_id: String,
    values: HashMap<String, Uid>,
}

/// Has no id if the entity is unknown.
#[derive(Default, Deserialize)]
pub struct Uid {
    r#type: String,
    pub id: Option<String>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct WireRequest {
    pub principal: Uid,
    pub action: Uid,
    pub resource: Uid,
    pub context: Option<Box<RawValue>>,
    pub unknown_attributes: Vec<String>,
}

impl Uid {
    pub fn entity_type(&self) -> Outcome<EntityTypeName> {
        Ok(self.r#type.parse()?)
    }

    pub fn read(&self) -> Outcome<EntityUid> {
        Ok(EntityUid::from_type_name_and_id(self.entity_type()?, EntityId::new(self.id.as_deref().unwrap_or_default())))
    }
}

pub fn uid_json(uid: &EntityUid) -> Value {
    json!({ "type": uid.type_name().to_string(), "id": AsRef::<str>::as_ref(uid.id()) })
}

/// An id as it was given. Printing one would escape it.
pub fn id_text(id: &PolicyId) -> &str {
    id.as_ref()
}

impl WireRequest {
    pub fn context(&self, schema: Option<&Schema>) -> Outcome<Context> {
        let action = self.action.read()?;
        Ok(Context::from_json_str(self.context.as_deref().map_or("{}", RawValue::get), schema.map(|schema| (schema, &action)))?)
    }

    pub fn read(&self, schema: Option<&Schema>, validate: bool) -> Outcome<Request> {
        let (principal, action, resource) = (self.principal.read()?, self.action.read()?, self.resource.read()?);
        Ok(Request::new(principal, action, resource, self.context(schema)?, schema.filter(|_| validate))?)
    }
}

impl Document {
    fn json(&self) -> Outcome<Value> {
        Ok(serde_json::from_str(self.json.as_deref().map_or("", RawValue::get))?)
    }

    pub fn mentions(&self, word: &str) -> bool {
        self.text.as_deref().or(self.json.as_deref().map(RawValue::get)).is_some_and(|text| text.contains(word))
    }

    pub fn policy(&self) -> Outcome<Policy> {
        let id = Some(PolicyId::new(&self.id));
        Ok(match &self.text {
            Some(text) => Policy::parse(id, text)?,
            None => Policy::from_json(id, self.json()?)?,
        })
    }

    pub fn template(&self) -> Outcome<Template> {
        let id = Some(PolicyId::new(&self.id));
        Ok(match &self.text {
            Some(text) => Template::parse(id, text)?,
            None => Template::from_json(id, self.json()?)?,
        })
    }
}

impl Query {
    pub fn schema(&self) -> Outcome<Option<Schema>> {
        self.schema.as_ref().map(|_| self.schema_or_empty()).transpose()
    }

    pub fn schema_or_empty(&self) -> Outcome<Schema> {
        let text = self.schema.as_deref().unwrap_or_default();
        Ok(if text.trim_start().starts_with('{') { Schema::from_json_str(text)? } else { Schema::from_cedarschema_str(text)?.0 })
    }

    pub fn entities_text(&self) -> &str {
        self.entities.as_deref().map_or("[]", RawValue::get)
    }

    pub fn store(&self, schema: Option<&Schema>) -> Outcome<Entities> {
        Ok(Entities::from_json_str(self.entities_text(), schema)?)
    }

    pub fn policy_set(&self) -> Outcome<PolicySet> {
        let mut set = PolicySet::new();
        self.add_policies(&mut set)?;
        Ok(set)
    }

    pub fn add_policies(&self, set: &mut PolicySet) -> Outcome<()> {
        for document in &self.policies {
            set.add(document.policy()?)?;
        }
        for document in &self.templates {
            set.add_template(document.template()?)?;
        }
        for link in &self.links {
            let slot = |name: &str| if name == "?principal" { SlotId::principal() } else { SlotId::resource() };
            let values = link.values.iter().map(|(name, uid)| Ok((slot(name), uid.read()?))).collect::<Outcome<_>>()?;
            set.link(PolicyId::new(&link.template_id), PolicyId::new(&link.new_id), values)?;
        }
        Ok(())
    }

    /// Replies with a response, or a refusal, for each request.
    pub fn respond(&self, mut answer: impl FnMut(&WireRequest) -> Outcome<Value>) -> Outcome<Value> {
        let responses: Vec<_> = self.requests.iter().map(|request| or_refusal(answer(request))).collect::<Outcome<_>>()?;
        Ok(json!({ "responses": responses }))
    }
}

pub fn store_text(store: &Entities) -> Outcome<String> {
    let mut text = Vec::new();
    store.write_to_json(&mut text)?;
    Ok(String::from_utf8(text)?)
}
