// Holds a stand-in for GitHub, and whoever calls it, to GitHub's own description of its REST API.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { Ajv } from "ajv";
import { expect, onTestFinished } from "vitest";

// The package's index loads every edition of the description, 400 MB in all.
const DESCRIPTION = createRequire(import.meta.url).resolve("@octokit/openapi/generated/api.github.com.json");
const FORMATS = { "date-time": /^\d{4}-\d\d-\d\dT[\d:.]+(Z|[+-][\d:]+)$/, uri: (text) => URL.canParse(text) };
const BLANK_STRINGS = { "date-time": "2020-01-01T00:00:00Z", uri: "https://github.example.com/" };
const BLANKS = { string: "", integer: 0, number: 0, boolean: false, array: [] };

const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);
const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));

let loaded: ReturnType<typeof load> | undefined;
function load() {
  const { paths, components } = JSON.parse(readFileSync(DESCRIPTION, "utf8"));
  const routes = Object.keys(paths).map((template) => ({
    template,
    pattern: new RegExp(`^${template.replace(/\{([^}]+)\}/g, "([^/]+)")}$`),
    parameters: [...template.matchAll(/\{([^}]+)\}/g)].map(([, name]) => name),
  }));
  // `/issues/comments` must win over `/issues/{issue_number}`.
  routes.sort((one, other) => one.parameters.length - other.parameters.length);
  const options = { strict: false, logger: false, validateSchema: false, inlineRefs: false, code: { optimize: false } };
  return { paths, components, routes, ajv: new Ajv({ ...options, formats: FORMATS }) };
}
const description = () => (loaded ??= load());

function resolve(node) {
  if (!node?.$ref) return node;
  const [kind, name] = node.$ref.split("/").slice(-2);
  return description().components[kind][name];
}

/** From OpenAPI 3.0's dialect to JSON Schema. Each shared schema is given to Ajv when it is first needed. */
function toJsonSchema(schema) {
  if (!isObject(schema)) return schema;
  if (schema.$ref) {
    const { ajv } = description();
    const name = schema.$ref.split("/").at(-1);
    if (!ajv.schemas[name]) ajv.addSchema(toJsonSchema(resolve(schema)), name);
    return { $ref: name };
  }
  const { nullable, example: _, discriminator: __, oneOf, ...rest } = schema;
  // GitHub's alternatives overlap, so that its own replies match more than one.
  if (oneOf) rest.anyOf = oneOf;
  for (const key of ["anyOf", "allOf"]) rest[key] &&= rest[key].map(toJsonSchema);
  for (const key of ["items", "additionalProperties"]) rest[key] &&= toJsonSchema(rest[key]);
  rest.properties &&= mapValues(rest.properties, toJsonSchema);
  return nullable ? { anyOf: [rest, { type: "null" }] } : rest;
}

const validators = new Map();
function mismatches(label, schema, value) {
  const { ajv } = description();
  if (!validators.has(schema)) validators.set(schema, ajv.compile(toJsonSchema(schema)));
  const validate = validators.get(schema);
  return validate(value) ? [] : [ajv.errorsText(validate.errors, { dataVar: label })];
}

const flattened = new WeakMap();
/** The properties of an object's schema, with those of its `allOf`. */
function flatten(node) {
  const schema = resolve(node);
  if (flattened.has(schema)) return flattened.get(schema);
  const parts = [schema, ...(schema.allOf ?? []).map(flatten)];
  const properties = Object.assign({}, ...parts.map((part) => part.properties));
  flattened.set(schema, { ...schema, properties, required: parts.flatMap((part) => part.required ?? []) });
  return flattened.get(schema);
}

/** The alternative that has most of the value's keys, then the one that lacks fewest of its own. */
function closest(alternatives, value) {
  const distance = ({ properties, required }) =>
    Object.entries(value).filter(([key, item]) => resolve(properties[key])?.enum?.includes(item) === false).length *
      1e4 +
    Object.keys(value).filter((key) => !properties[key]).length * 100 +
    required.filter((key) => !(key in value)).length;
  return alternatives.map(flatten).sort((one, other) => distance(one) - distance(other))[0];
}

function blank(node) {
  const schema = resolve(node);
  if (schema.nullable) return null;
  const [alternative] = schema.oneOf ?? schema.anyOf ?? [];
  if (alternative) return blank(alternative);
  return schema.enum?.[0] ?? BLANK_STRINGS[schema.format] ?? BLANKS[schema.type] ?? shape(schema, {});
}

/** Drops the keys that GitHub does not send, and adds a blank for each required one. It changes no value. */
function shape(node, value) {
  if (Array.isArray(value)) return value.map((item) => shape(resolve(node).items ?? {}, item));
  if (!isObject(value)) return value;
  const { properties, required, additionalProperties, oneOf, anyOf = oneOf } = flatten(node);
  if (Object.keys(properties).length === 0) return anyOf ? shape(closest(anyOf, value), value) : value;
  const sent = Object.keys(properties).filter((key) => value[key] !== undefined || required.includes(key));
  const entries = sent.map((key) => [
    key,
    value[key] === undefined ? blank(properties[key]) : shape(properties[key], value[key]),
  ]);
  return { ...(additionalProperties && value), ...Object.fromEntries(entries) };
}

function findOperation(method, path) {
  const { routes, paths } = description();
  const verb = method.toLowerCase();
  const route = routes.find(({ template, pattern }) => pattern.test(path) && paths[template][verb]);
  if (!route) return undefined;
  const values = route.pattern.exec(path).slice(1).map(decodeURIComponent);
  return { ...paths[route.template][verb], inPath: route.parameters.map((name, index) => [name, values[index]]) };
}

const jsonSchemaOf = (message) => resolve(message)?.content?.["application/json"]?.schema;

function parameterMismatches(operation, place, [name, text]) {
  const parameter = operation.parameters?.map(resolve).find((each) => each.in === place && each.name === name);
  if (!parameter) return [`there is no ${place} parameter ${name}`];
  const isTyped = ["integer", "boolean"].includes(resolve(parameter.schema).type) && /^(\d+|true|false)$/.test(text);
  return mismatches(name, parameter.schema, isTyped ? JSON.parse(text) : text);
}

function bodyMismatches(operation, body) {
  const schema = jsonSchemaOf(operation.requestBody);
  const known = schema && [schema, ...(resolve(schema).oneOf ?? [])].map((each) => flatten(each).properties);
  const unknown = Object.keys(body).filter((key) => !known?.some((properties) => properties[key]));
  return [...unknown.map((key) => `the body has no key ${key}`), ...(schema ? mismatches("body", schema, body) : [])];
}

function requestMismatches(operation, { query, body = {} }) {
  return [
    ...operation.inPath.flatMap((entry) => parameterMismatches(operation, "path", entry)),
    ...Object.entries(query).flatMap((entry) => parameterMismatches(operation, "query", entry)),
    ...bodyMismatches(operation, body),
  ];
}

/**
 * Express middleware, to follow `express.json()`. It calls `report` for each request and reply that GitHub's
 * description does not allow. A route need only give the keys that matter to it: see `shape`.
 */
export function checkAgainstOpenApi(report) {
  return (request, response, next) => {
    const { method, path } = request;
    if (path === "/graphql") return next();
    const reportAll = (problems) => {
      for (const problem of problems) report(`${method} ${path}: ${problem}`);
    };
    const operation = findOperation(method, path);
    reportAll(operation ? requestMismatches(operation, request) : ["GitHub has no such route"]);
    if (!operation) return next();

    const send = response.json.bind(response);
    response.json = (value) => {
      const schema = jsonSchemaOf(operation.responses[response.statusCode]);
      // An error's `status` is a string in the description, and is not what the product reads.
      const given = response.statusCode >= 400 ? { ...value, status: String(response.statusCode) } : value;
      const reply = schema ? shape(schema, given) : given;
      if (schema) reportAll(mismatches("reply", schema, reply));
      return send(reply);
    };
    // Any route can be refused or fail, but the description lists few of those statuses.
    response.on("finish", () => {
      const { statusCode } = response;
      if (statusCode < 400 && !operation.responses[statusCode]) reportAll([`GitHub never answers ${statusCode}`]);
    });
    next();
  };
}

/** The same middleware, which fails the running test when it ends. */
export function holdToOpenApi() {
  const violations = [];
  onTestFinished(() => expect(violations, "what GitHub's API description does not allow").toEqual([]));
  return checkAgainstOpenApi((violation) => violations.push(violation));
}
