// The bodies on the wire. docs/internals/totango-api.md says which parts are specified and which are assumed.
import { copyWith } from "../../lib/collections.ts";
import type { TenantConfig } from "../model/config.ts";
import { keysWith } from "../model/keys.ts";
import { type FieldName, type Fields, type LiveUser, NAME_PARTS } from "../model/user.ts";
import type { Json } from "./http.ts";

export const EXTENSION = "urn:ietf:params:scim:schemas:totango:1.0:User";
export const CORE_FIELDS = keysWith({ scim: "core" });
export const EXTENSION_FIELDS = keysWith({ scim: "extension" });
const CORE = "urn:ietf:params:scim:schemas:core:2.0:User";
const PATCH_OP = "urn:ietf:params:scim:api:messages:2.0:PatchOp";
const PUT_OP = "urn:ietf:params:scim:api:messages:2.0:PutOp";

/** What a replace needs besides the fields. */
interface ReplaceOptions {
  extras?: LiveUser["extras"];
  /** The fields that are to lose their value. */
  erased?: FieldName[];
}

export interface Dialect {
  /** What names a user in a path. */
  addressedBy: "userName" | "id";
  create(userName: string, fields: Fields): Json;
  patch(fields: Fields): Json;
  replace(userName: string, fields: Fields, kept: ReplaceOptions): Json;
  deactivate(): Json;
}

const isSet = (value: unknown) => value !== undefined;
const nonEmpty = (json: Json) => (Object.values(json).some(isSet) ? json : undefined);

/** A field that has a value, or is erased, takes the place of what the account showed for it in a shape of its own. */
function attributes(
  fields: Fields,
  { extras, erased = [] }: ReplaceOptions = {},
  blank?: null,
): { core: Json; extension: Json } {
  const values = copyWith<Json>(fields, { teams: fields.teams?.map((team) => ({ name: team })) });
  function over(shown: Json | undefined, names: readonly FieldName[]): Json {
    const json = { ...shown };
    for (const name of names) {
      if (isSet(values[name])) json[name] = values[name];
      else if (erased.includes(name)) json[name] = blank;
    }
    return json;
  }
  const core = over(extras?.core, CORE_FIELDS);
  const isDecided = (name: FieldName) => isSet(values[name]) || erased.includes(name);
  const nameAsShown = NAME_PARTS.some(isDecided) ? undefined : core.name;
  core.name = nonEmpty(over(extras?.name, NAME_PARTS)) ?? nameAsShown;
  if (isDecided("teams")) core.groups = undefined;
  return { core, extension: over(extras?.extension, EXTENSION_FIELDS) };
}

function resource(fields: Fields, kept?: ReplaceOptions, blank?: null): Json {
  const { core, extension } = attributes(fields, kept, blank);
  return copyWith(core, { [EXTENSION]: nonEmpty(extension) });
}

/** Specified: unlike in RFC 7644, there is no path, and the value is a list that holds one partial user. */
function envelope(schemas: string[], value: Json): Json {
  return { schemas, Operations: [{ op: "replace", value: [value] }] };
}

const totango: Dialect = {
  addressedBy: "userName",
  create: (userName, fields) => ({ schemas: [CORE, EXTENSION], userName, ...resource(fields) }),
  patch: (fields) => envelope([PATCH_OP, EXTENSION], resource(fields)),
  replace(_, fields, kept) {
    // Assumed: `emails` only mirrors userName here, which this body must not carry.
    const entries = Object.entries(resource(fields, kept)).filter(([key]) => key.toLowerCase() !== "emails");
    return envelope([PUT_OP, EXTENSION], Object.fromEntries(entries));
  },
  deactivate: () => envelope([PATCH_OP], resource({ isActive: false })),
};

/** RFC 7644 lets a server keep what a replace omits, so what is to go is sent as null. */
function standardResource(userName: string, { isActive, ...fields }: Fields, kept?: ReplaceOptions): Json {
  const attributes = resource(fields, kept, null);
  const schemas = new Set([CORE, EXTENSION, ...Object.keys(attributes).filter((key) => key.startsWith("urn:"))]);
  return { schemas: [...schemas], userName, ...attributes, active: isActive ?? attributes.active };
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
