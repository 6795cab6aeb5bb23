import { Failure } from "../../lib/problem.ts";
import { isRecord } from "../../lib/text.ts";
import type { TenantConfig } from "../model/config.ts";
import type { Grant } from "../model/grant.ts";
import { schemaErrors } from "../model/schemas.ts";
import { emptyState, type RecordedUser, type State } from "../model/state.ts";
import { FIELDS } from "../model/user.ts";
import { fromFormat1 } from "./format-1.ts";
import { fromFormat2 } from "./format-2.ts";

const FORMAT_VERSION = 3;
const RESTORE = "Restore it from git history or a backup. Do not delete it: leavers would be forgotten.";
const KEYS = [...FIELDS, "id", "departures", "beforeLeave", "progress"] as const;

type StoredState = Omit<State, "users" | "grants"> & {
  formatVersion: number;
  users: Record<string, RecordedUser>;
  grants: Record<string, Grant>;
};

function formatEntry(recorded: RecordedUser): string {
  let lines = "";
  for (const key of KEYS) {
    const value = recorded[key];
    if (value !== undefined) lines += `${lines && ","}\n      "${key}": ${JSON.stringify(value)}`;
  }
  return `{${lines}\n    }`;
}

function formatTable<Value>(table: ReadonlyMap<string, Value>, format: (value: Value) => string = JSON.stringify) {
  const rows = [...table.keys()].sort().map((key) => `    ${JSON.stringify(key)}: ${format(table.get(key) as Value)}`);
  return rows.length > 0 ? `{\n${rows.join(",\n")}\n  }` : "{}";
}

/** People in order and one line to a field or a grant, so that a git diff reads like the change. */
export function formatState(state: State): string {
  const { tenant, serial, commit, hasUnjudgedPast, requireApproval, switchOff } = state;
  const { predatesState, uncheckedMerges, judgedPullRequests, otherAccounts } = state;
  const facts = { formatVersion: FORMAT_VERSION, tenant, serial, commit, hasUnjudgedPast, requireApproval };
  const lists = { switchOff, predatesState, uncheckedMerges, judgedPullRequests };
  const lines = [
    ...Object.entries({ ...facts, ...lists }).flatMap(([key, value]) =>
      value === undefined ? [] : `"${key}": ${JSON.stringify(value)}`,
    ),
    `"merges": ${formatTable(new Map(Object.entries(state.merges)))}`,
    ...(otherAccounts ? [`"otherAccounts": ${formatTable(new Map(Object.entries(otherAccounts)))}`] : []),
    `"grants": ${formatTable(state.grants)}`,
    `"users": ${formatTable(state.users, formatEntry)}`,
  ];
  return `{\n  ${lines.join(",\n  ")}\n}\n`;
}

/** Each migration gives the next format. */
function migrate(stored: unknown): unknown {
  if (!isRecord(stored)) return stored;
  if (stored.formatVersion === 1) return migrate(fromFormat1(stored));
  return stored.formatVersion === 2 ? fromFormat2(stored) : stored;
}

function parseJson(text: string, file: string): unknown {
  try {
    return JSON.parse(text);
  } catch (cause) {
    const position = /position (\d+)/.exec(String(cause))?.[1];
    const line = position ? text.slice(0, Number(position)).split("\n").length : undefined;
    throw new Failure("the state is corrupt: it is not valid JSON", RESTORE, { file, line });
  }
}

/** `text` is undefined if there is no state yet. An empty file is damage, not that. */
export function parseState(text: string | undefined, file: string): State {
  if (text === undefined) return emptyState();
  const data = migrate(parseJson(text.replace(/^\ufeff/, ""), file));
  if (isRecord(data) && Number(data.formatVersion) > FORMAT_VERSION) {
    const message = `the state has format version ${data.formatVersion}, which is newer than this program knows (${FORMAT_VERSION})`;
    throw new Failure(message, "Upgrade totango-gitops.", { file });
  }
  const [error] = schemaErrors("state", data);
  if (error) {
    const unknownKey = error.propertyName ?? error.params.additionalProperty;
    const what = unknownKey ? `has a key that is not allowed: ${unknownKey}` : error.message;
    throw new Failure(`the state is corrupt: ${error.instancePath || "it"} ${what}`, RESTORE, { file });
  }

  const { formatVersion: _, users, grants, ...facts } = data as StoredState;
  return { ...facts, users: new Map(Object.entries(users)), grants: new Map(Object.entries(grants)) };
}

export function assertSameTenant(state: State, { url, previousUrl }: TenantConfig, file: string): void {
  if (!state.tenant || !url || state.tenant === url || state.tenant === previousUrl) return;
  const isSandbox = (address: string) => address.startsWith("http://127.0.0.1:");
  const remedy =
    isSandbox(state.tenant) && !isSandbox(url)
      ? "It comes from a test with the sandbox on this machine. To start again, give state.file a new name."
      : `Give each tenant its own state.file. Only if this is the same tenant at a new address, add \`previousUrl: ${state.tenant}\` under \`tenant:\`.`;
  throw new Failure(
    `this state belongs to another tenant: it is bound to ${state.tenant}, and the config names ${url}`,
    remedy,
    { file },
  );
}
