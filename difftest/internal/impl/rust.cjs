// Answers the protocol of docs/protocol.md with Rust Cedar. Its one argument is the folder of the WebAssembly build.
'use strict';
const cedar = require(process.argv[1]);

// The build takes and gives its JSON through JSON.stringify and JSON.parse, which would round a Long past 2^53.
const { parse, stringify } = JSON;
const keepLongs = (key, value, { source }) =>
  (typeof value === 'number' && !Number.isSafeInteger(value) ? JSON.rawJSON(source) : value);
JSON.parse = (text) => (/\d{16}/.test(text) ? parse(text, keepLongs) : parse(text));

/** JSON text that reaches Rust as it is, well formed or not. */
class Verbatim {
  /** @param {string} text */
  constructor(text) {
    this.text = text;
  }
}
JSON.stringify = (value) => (value instanceof Verbatim ? value.text : stringify(value));

// What older releases of the build lack.
const preparses = Boolean(cedar.statefulIsAuthorized);
const evaluates = Boolean(cedar.isAuthorizedPartial);

class Refusal extends Error {}

/** What this adapter cannot get out of the build, which is no fault of Rust's. */
class Unsupported extends Error {}

/** @param {{message: string}[]} errors */
const messages = (errors) => errors.map((error) => error.message).join('\n');

/**
 * Calls Rust. It throws a plain Error for JSON that it cannot read; a panic is a RuntimeError, and ends this process.
 * @param {(input: any) => any} operation
 * @param {any} input
 */
function call(operation, input) {
  let answer;
  try {
    answer = operation(input);
  } catch (error) {
    if (error instanceof WebAssembly.RuntimeError || error instanceof RangeError || error instanceof TypeError) throw error;
    throw new Refusal(String(error));
  }
  if (answer.type === 'failure') throw new Refusal(messages(answer.errors));
  return answer;
}

/** @param {() => object} answer */
function orRefusal(answer) {
  try {
    return answer();
  } catch (error) {
    if (error instanceof Refusal) return { refused: error.message };
    throw error;
  }
}

const errorKinds = [
  [/^type error/, 'type'],
  [/^integer overflow/, 'overflow'],
  [/^error while evaluating `\w+` extension function/, 'extension'],
  [/^wrong number of arguments/, 'arity'],
  [/^entity `.*` does not exist$/s, 'missing-entity'],
  [/^`.*"` does not have the tag `/s, 'missing-tag'],
  [/does not have the attribute `/, 'missing-attribute'],
];
/** @param {string} message */
function kindOf(message) {
  const known = errorKinds.find(([pattern]) => pattern.test(message));
  if (!known) throw new Unsupported(`the error ${message}`); // with no kind it would match any
  return known[1];
}

const warningKinds = [
  [/(evaluates to false for all valid requests|applicable action given the policy scope constraints)$/, 'never-applies'],
  [/` contains (mixed scripts|BIDI control characters)$/, 'misleading-text'],
];
/** @param {string} message */
const kindOfWarning = (message) => warningKinds.find(([pattern]) => pattern.test(message))?.[1] ?? 'other';

/** @param {string | undefined} text */
const schemaOf = (text) => (/^\s*\{/.test(text ?? '') ? JSON.parse(text) : text);

/** @param {{id: string, text?: string, json?: object}[]} policies */
const byId = (policies) => Object.fromEntries(policies.map(({ id, text, json }) => [id, text ?? json]));
const policySet = (query) => ({ staticPolicies: byId(query.policies), templates: byId(query.templates), templateLinks: query.links });

/** Answers each request. Rust reads the entities at each call, so their faults are found first, to tell them from a request's. */
function eachRequest(query, policies, answer) {
  call(preparses ? (input) => cedar.preparsePolicySet('policies', input) : cedar.checkParsePolicySet, policies);
  const { entities } = query;
  const schema = schemaOf(query.schema);
  if (schema !== undefined) call(preparses ? (input) => cedar.preparseSchema('schema', input) : cedar.checkParseSchema, schema);
  call(cedar.checkParseEntities, { entities, schema });
  const validateRequest = query.validateRequests === true;
  const shared = { entities, validateRequest, preparsedPolicySetId: 'policies', preparsedSchemaName: schema === undefined ? undefined : 'schema' };
  const authorize = (request) => (preparses
    ? call(cedar.statefulIsAuthorized, { ...request, ...shared })
    : call(cedar.isAuthorized, { ...request, entities, schema, validateRequest, policies })).response;
  return { responses: query.requests.map((request) => orRefusal(() => answer(authorize(request), { ...request, entities, schema, validateRequest }))) };
}

/** A policy for each expression, under its index, that compares it with another. */
const probes = (left, entries) => ({
  staticPolicies: Object.fromEntries(entries.map(([i, text]) => [i, `permit (principal, action, resource) when { ${left} == (${text}) };`])),
});

/** There is no call that evaluates, but partial authorization leaves each value in a residual. */
function evaluate(input, expressions, errors) {
  const failures = new Map(errors.map(({ policyId, error }) => [Number(policyId), error.message]));
  const rest = [...expressions.entries()].filter(([i]) => !failures.has(i));
  const { residuals } = call(cedar.isAuthorizedPartial, { ...input, policies: probes('unknown("u")', rest) }).response;
  return expressions.map((_, i) => {
    if (failures.has(i)) return { error: failures.get(i), kind: kindOf(failures.get(i)) };
    let body = residuals[i]?.conditions[0]?.body;
    while (body?.['&&']) body = body['&&'].right;
    if (!body?.['==']) throw new Unsupported('a value that partial authorization does not give');
    const { text } = call(cedar.policyToText, { ...residuals[i], conditions: [{ kind: 'when', body: body['=='].right }] });
    return { value: text.slice(text.indexOf('{') + 1, text.lastIndexOf('}')).trim() };
  });
}

/** @param {string} text */
function wellFormed(text) {
  try {
    return parse(text);
  } catch (error) {
    throw new Refusal(error.message); // spliced into a call, such text could close its brackets
  }
}

const parsers = {
  'policies'(text) {
    if (cedar.policySetTextToParts) call(cedar.policySetTextToParts, text);
    else if (/\?(principal|resource)/.test(text)) throw new Unsupported('templates within a text of policies');
    else call(cedar.checkParsePolicySet, { staticPolicies: text });
  },
  'policies-json'(text) {
    const document = wellFormed(text);
    const isOnePolicy = document?.effect !== undefined;
    // The build also takes a list of policies, and text in place of any, which Cedar's JSON format does not.
    const isObject = (value) => typeof value === 'object' && value !== null && !Array.isArray(value);
    const isWider = (policies) => policies !== undefined && !(isObject(policies) && Object.values(policies).every((p) => typeof p !== 'string'));
    if (!isOnePolicy && [document?.staticPolicies, document?.templates].some(isWider)) throw new Refusal('policies must be an object of JSON policies');
    const asSet = (key) => orRefusal(() => call(cedar.checkParsePolicySet, new Verbatim(`{"${key}":{"policy0":${text}}}`)));
    if (!isOnePolicy) call(cedar.checkParsePolicySet, new Verbatim(text));
    else if (asSet('templates').refused && asSet('staticPolicies').refused) throw new Refusal(asSet('staticPolicies').refused);
  },
  'schema': (text) => call(cedar.checkParseSchema, text),
  'schema-json'(text) {
    if (typeof wellFormed(text) === 'string') throw new Refusal('a string is not a JSON schema');
    call(cedar.checkParseSchema, new Verbatim(text));
  },
  'entities'(text, schema) {
    wellFormed(text);
    call(cedar.checkParseEntities, new Verbatim(`{"entities":${text},"schema":${stringify(schemaOf(schema) ?? null)}}`));
  },
};

/** Takes a document of policies apart. The build returns those of a text sorted by id, so policy10 is before policy2. */
function partsOf(kind, text) {
  if (kind === 'policies-json') return { staticPolicies: {}, templates: {}, templateLinks: [], ...JSON.parse(text) };
  if (!cedar.policySetTextToParts) throw new Unsupported('splitting a text of policies');
  const parts = call(cedar.policySetTextToParts, text);
  const statements = text.replace(/"(?:[^"\\]|\\.)*"|\/\/[^\r\n]*/gs, '').split(';').slice(0, -1);
  const named = (texts, areTemplates) => Object.fromEntries(statements
    .flatMap((statement, i) => (statement.includes('?') === areTemplates ? [`policy${i}`] : []))
    .sort().map((id, i) => [id, texts[i]]));
  return { staticPolicies: named(parts.policies, false), templates: named(parts.policy_templates, true), templateLinks: [] };
}

const mapValues = (object, change) => Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value)]));

/** @param {{kind: string, text: string}} query */
const schemaIn = ({ kind, text }) => (kind === 'schema' ? text : new Verbatim(text));

const converters = {
  'policies'({ kind, text }) {
    const { staticPolicies, templates } = partsOf(kind, text);
    return [[staticPolicies, cedar.policyToText], [templates, cedar.templateToText]]
      .flatMap(([policies, print]) => Object.values(policies).map((policy) => `${call(print, policy).text}\n`)).join('');
  },
  'policies-json'({ kind, text }) {
    const { staticPolicies, templates, templateLinks } = partsOf(kind, text);
    return stringify({
      staticPolicies: mapValues(staticPolicies, (policy) => call(cedar.policyToJson, policy).json),
      templates: mapValues(templates, (template) => call(cedar.templateToJson, template).json),
      templateLinks,
    });
  },
  'formatted': ({ text, lineWidth, indentWidth }) => call(cedar.formatPolicies, { policyText: text, lineWidth, indentWidth }).formatted_policy,
  'schema': (query) => call(cedar.schemaToText, schemaIn(query)).text,
  'schema-json'(query) {
    if (query.via !== 'resolved') return stringify(call(cedar.schemaToJson, schemaIn(query)).json);
    if (query.kind !== 'schema') throw new Unsupported('resolving a schema in JSON');
    return stringify(call(cedar.schemaToJsonWithResolvedTypes, query.text).json);
  },
};

/** Puts in place of each unknown of a residual the variable or the attribute that it stands for. */
function withoutUnknowns(json) {
  if (Array.isArray(json)) return json.map(withoutUnknowns);
  if (typeof json !== 'object' || json === null || JSON.isRawJSON(json)) return json;
  const name = Array.isArray(json.unknown) ? json.unknown[0]?.Value : undefined;
  if (typeof name !== 'string') return mapValues(json, withoutUnknowns);
  return name.startsWith('.') ? { '.': { left: { Var: 'context' }, attr: name.slice(1) } } : { Var: name };
}

const operations = {
  hello: () => ({
    protocol: 1,
    name: 'cedar-rust',
    version: cedar.getCedarVersion(),
    lacks: evaluates ? [] : ['evaluate'],
    offers: ['convert/policies', 'convert/formatted', 'convert/schema', ...(evaluates ? ['partial/untyped'] : [])],
    routes: { 'convert/schema': cedar.schemaToJsonWithResolvedTypes ? ['resolved'] : [] },
  }),
  convert(query) {
    if (!converters[query.to]) throw new Unsupported(`converting to ${query.to}`);
    return { text: converters[query.to](query) };
  },
  partial(query) {
    const { principal, action, resource, context, unknownAttributes = [] } = query.request;
    const known = (uid) => (uid.id === undefined ? null : uid);
    const unknowns = unknownAttributes.map((name) => [name, { __extn: { fn: 'unknown', arg: `.${name}` } }]);
    const { decision, errored, mustBeDetermining, residuals } = call(cedar.isAuthorizedPartial, {
      principal: known(principal), action: known(action), resource: known(resource),
      context: { ...context, ...Object.fromEntries(unknowns) }, policies: policySet(query), entities: query.entities,
    }).response;
    return {
      decision: decision ?? 'unknown',
      determining: mustBeDetermining,
      residuals: Object.entries(residuals).filter(([id]) => !errored.includes(id)).map(([id, policy]) => ({
        id, json: { ...policy, conditions: withoutUnknowns(policy.conditions) },
      })),
    };
  },
  authorize(query) {
    return eachRequest(query, policySet(query), ({ decision, diagnostics }) => {
      const errors = diagnostics.errors.map(({ policyId, error }) => ({ policy: policyId, kind: kindOf(error.message), message: error.message }));
      return { decision, determining: diagnostics.reason, errors };
    });
  },
  evaluate(query) {
    if (!evaluates) throw new Unsupported('evaluate');
    const policies = probes('0', [...query.expressions.entries()]);
    return eachRequest(query, policies, ({ diagnostics }, input) => ({ results: evaluate(input, query.expressions, diagnostics.errors) }));
  },
  validate(query) {
    const { validationErrors, validationWarnings } = call(cedar.validate, { schema: schemaOf(query.schema) ?? '', policies: policySet(query) });
    const warnings = validationWarnings.map(({ policyId, error }) => ({ policy: policyId, kind: kindOfWarning(error.message) }));
    return { valid: validationErrors.length === 0, warnings, message: messages(validationErrors.map(({ error }) => error)) };
  },
  parse(query) {
    parsers[query.kind](query.text, query.schema);
    return { accepted: true };
  },
};

function reply(query) {
  try {
    return operations[query.op] ? orRefusal(() => operations[query.op](query)) : { unsupported: query.op };
  } catch (error) {
    if (error instanceof Unsupported) return { unsupported: error.message };
    process.stderr.write(`${error.stack}\n`); // Node would print this whole script's line first
    return process.exit(1);
  }
}

// Not readline, which also ends a line at U+2028.
let pending = '';
process.stdin.setEncoding('utf8').on('data', (chunk) => {
  const lines = (pending + chunk).split('\n');
  pending = lines.pop();
  for (const query of lines.map((line) => JSON.parse(line))) {
    process.stdout.write(`${stringify(reply(query))}\n`);
  }
});
