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

class Refusal extends Error {}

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
const kindOf = (message) => errorKinds.find(([pattern]) => pattern.test(message))?.[1];

/** @param {string | undefined} text */
const schemaOf = (text) => (/^\s*\{/.test(text ?? '') ? JSON.parse(text) : text);

/** @param {{id: string, text?: string, json?: object}[]} policies */
const byId = (policies) => Object.fromEntries(policies.map(({ id, text, json }) => [id, text ?? json]));
const policySet = (query) => ({ staticPolicies: byId(query.policies), templates: byId(query.templates), templateLinks: query.links });

/** Answers each request. Rust reads everything at each call, so what is not a request's own fault is found first. */
function eachRequest(query, answer) {
  const shared = { entities: query.entities, schema: schemaOf(query.schema), validateRequest: query.validateRequests === true };
  call(cedar.checkParseEntities, { entities: shared.entities, schema: shared.schema });
  return { responses: query.requests.map((request) => orRefusal(() => answer({ ...request, ...shared }))) };
}

/** There is no call that evaluates, but partial authorization leaves the value in its residual. */
function evaluate(input, expression) {
  const against = (left) => ({ ...input, policies: { staticPolicies: { probe: probe(left, expression) } } });
  const [failure] = call(cedar.isAuthorized, against('0')).response.diagnostics.errors;
  if (failure) return { error: failure.error.message, kind: kindOf(failure.error.message) };
  const residual = call(cedar.isAuthorizedPartial, against('unknown("u")')).response.residuals.probe;
  let body = residual.conditions[0].body;
  while (body['&&']) body = body['&&'].right;
  const { text } = call(cedar.policyToText, { ...residual, conditions: [{ kind: 'when', body: body['=='].right }] });
  return { value: text.slice(text.indexOf('{') + 1, text.lastIndexOf('}')).trim() };
}
const probe = (left, expression) => `permit (principal, action, resource) when { ${left} == (${expression}) };`;

/** @param {string} text */
function wellFormed(text) {
  try {
    return parse(text);
  } catch (error) {
    throw new Refusal(error.message); // spliced into a call, such text could close its brackets
  }
}

const parsers = {
  'policies': (text) => call(cedar.policySetTextToParts, text),
  'policies-json'(text) {
    const isOnePolicy = wellFormed(text)?.effect !== undefined;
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

const operations = {
  hello: () => ({ protocol: 1, name: 'cedar-rust', version: cedar.getCedarVersion() }),
  authorize(query) {
    const policies = policySet(query);
    call(cedar.checkParsePolicySet, policies);
    return eachRequest(query, (input) => {
      const { decision, diagnostics } = call(cedar.isAuthorized, { ...input, policies }).response;
      const errors = diagnostics.errors.map(({ policyId, error }) => ({ policy: policyId, kind: kindOf(error.message), message: error.message }));
      return { decision, determining: diagnostics.reason, errors };
    });
  },
  evaluate(query) {
    call(cedar.checkParsePolicySet, { staticPolicies: query.expressions.map((expression) => probe('0', expression)).join('\n') });
    return eachRequest(query, (input) => ({ results: query.expressions.map((expression) => evaluate(input, expression)) }));
  },
  validate(query) {
    const { validationErrors } = call(cedar.validate, { schema: schemaOf(query.schema) ?? '', policies: policySet(query) });
    return { valid: validationErrors.length === 0, message: messages(validationErrors.map(({ error }) => error)) };
  },
  parse(query) {
    parsers[query.kind](query.text, query.schema);
    return { accepted: true };
  },
};

// Not readline, which also ends a line at U+2028.
let pending = '';
process.stdin.setEncoding('utf8').on('data', (chunk) => {
  const lines = (pending + chunk).split('\n');
  pending = lines.pop();
  for (const query of lines.map((line) => JSON.parse(line))) {
    const operation = operations[query.op] ?? (() => ({ unsupported: query.op }));
    process.stdout.write(`${stringify(orRefusal(() => operation(query)))}\n`);
  }
});
