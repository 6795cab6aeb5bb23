// The bodies on the wire. docs/totango-api.md says which parts are specified and which are assumed.
import type { TenantConfig } from "../model/config.ts";
import type { Fields, LiveUser } from "../model/user.ts";

export const EXTENSION = "urn:ietf:params:scim:schemas:totango:1.0:User";
const CORE = "urn:ietf:params:scim:schemas:core:2.0:User";
const PATCH_OP = "urn:ietf:params:scim:api:messages:2.0:PatchOp";
const PUT_OP = "urn:ietf:params:scim:api:messages:2.0:PutOp";

type Json = Record<string, unknown>;
type Extras = LiveUser["extras"];

export interface Dialect {
  /** What names a user in a path. */
  addressedBy: "userName" | "id";
  create(userName: string, fields: Fields): Json;
  patch(fields: Fields): Json;
  replace(userName: string, fields: Fields, extras?: Extras): Json;
  deactivate(): Json;
}

const isSet = (value: unknown) => value !== undefined;

/** Keys without a value stay in, since JSON leaves them out. */
function attributes(fields: Fields, extras?: Extras): { core: Json; extension: Json } {
  const { externalId, title, displayName, givenName, familyName } = fields;
  const { license, managerEmail, managerExternalId, isAdmin, isActive } = fields;
  const name = { ...extras?.name, givenName, familyName };
  const teams = fields.teams?.map((team) => ({ name: team }));
  return {
    core: { ...extras?.core, externalId, title, displayName, name: Object.values(name).some(isSet) ? name : undefined },
    extension: { ...extras?.extension, license, teams, managerEmail, managerExternalId, isAdmin, isActive },
  };
}

function resource(fields: Fields, extras?: Extras): Json {
  const { core, extension } = attributes(fields, extras);
  if (Object.values(extension).some(isSet)) core[EXTENSION] = extension;
  return core;
}

/** Specified: unlike in RFC 7644, there is no path, and the value is a list that holds one partial user. */
function envelope(schemas: string[], value: Json): Json {
  return { schemas, Operations: [{ op: "replace", value: [value] }] };
}

const totango: Dialect = {
  addressedBy: "userName",
  create: (userName, fields) => ({ schemas: [CORE, EXTENSION], userName, ...resource(fields) }),
  patch: (fields) => envelope([PATCH_OP, EXTENSION], resource(fields)),
  replace(_, fields, extras) {
    // Assumed: `emails` only mirrors userName here, which this body must not carry.
    const core = { ...extras?.core, emails: undefined };
    return envelope([PUT_OP, EXTENSION], resource(fields, extras && { ...extras, core }));
  },
  deactivate: () => envelope([PATCH_OP], resource({ isActive: false })),
};

function standardResource(userName: string, { isActive, ...fields }: Fields, extras?: Extras): Json {
  const attributes = resource(fields, extras);
  const schemas = new Set([CORE, EXTENSION, ...Object.keys(attributes).filter((key) => key.startsWith("urn:"))]);
  return { schemas: [...schemas], userName, active: isActive, ...attributes };
}

function standardPatch({ isActive, ...fields }: Fields): Json {
  const { core, extension } = attributes(fields);
  const values = [
    ...Object.entries({ ...core, active: isActive }),
    ...Object.entries(extension).map(([key, value]) => [`${EXTENSION}:${key}`, value]),
  ].filter(([, value]) => isSet(value));
  return { schemas: [PATCH_OP], Operations: values.map(([path, value]) => ({ op: "replace", path, value })) };
}

const rfc7644: Dialect = {
  addressedBy: "id",
  create: standardResource,
  patch: standardPatch,
  replace: standardResource,
  deactivate: () => standardPatch({ isActive: false }),
};

export const DIALECTS: Record<TenantConfig["dialect"], Dialect> = { totango, rfc7644 };
