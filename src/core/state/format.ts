import { Failure } from "../../lib/problem.ts";
import { isRecord } from "../../lib/text.ts";
import type { TenantConfig } from "../model/config.ts";
import { schemaErrors } from "../model/schemas.ts";
import { emptyState, type RecordedUser, type State } from "../model/state.ts";
import { FIELDS } from "../model/user.ts";
import { fromFormat1 } from "./format-1.ts";

const FORMAT_VERSION = 2;
const RESTORE = "Restore it from git history or a backup. Do not delete it: leavers would be forgotten.";
const KEYS = [...FIELDS, "id", "departures", "beforeLeave", "progress"] as const;

type StoredState = Omit<State, "users"> & { formatVersion: number; users: Record<string, RecordedUser> };

function formatEntry(userName: string, recorded: RecordedUser): string {
  let lines = "";
  for (const key of KEYS) {
    const value = recorded[key];
    if (value !== undefined) lines += `${lines && ","}\n      "${key}": ${JSON.stringify(value)}`;
  }
  return `    ${JSON.stringify(userName)}: {${lines}\n    }`;
}

/** People in order and one line to a field, so that a git diff reads like the change. */
export function formatState({ tenant, serial, commit, hasReads, approved, memory, users }: State): string {
  const facts = { formatVersion: FORMAT_VERSION, tenant, serial, commit, hasReads, approved, memory };
  const head = JSON.stringify(facts, null, 2).slice(0, -2);
  const entries = [...users.keys()]
    .sort()
    .map((userName) => formatEntry(userName, users.get(userName) as RecordedUser));
  return `${head},\n  "users": {${entries.length > 0 ? `\n${entries.join(",\n")}\n  ` : ""}}\n}\n`;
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
  const stored = parseJson(text.replace(/^\ufeff/, ""), file);
  const data = isRecord(stored) && stored.formatVersion === 1 ? fromFormat1(stored) : stored;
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

  const { formatVersion: _, users, ...facts } = data as StoredState;
  return { ...facts, users: new Map(Object.entries(users)) };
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
