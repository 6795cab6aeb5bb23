// What one write did to the account. An apply's own comparison judges it, so the probe passes what an apply would.
import { ACCEPTED, type Attempt, type UserFacts, type WriteRequest } from "../../../core/apply/attempt.ts";
import {
  compare,
  isUnchanged,
  listHas,
  sideEffectsOf,
  staleItems,
  wasAppendedTo,
} from "../../../core/apply/verify/compare.ts";
import type { Config } from "../../../core/model/config.ts";
import { asList, FIELDS, type FieldName, type FieldValue, type LiveUser } from "../../../core/model/user.ts";
import { quoted } from "../../../core/output/text.ts";

export interface Mismatch {
  field: FieldName;
  /** What was sent and what is stored, as a clause. */
  description: string;
  /** For a list: the items that were sent and are not there, and those that should be gone and are not. */
  missing: string[];
  stale: string[];
  wasAppendedTo: boolean;
}

export interface WriteComparison {
  /** Written, and stored as something else. */
  wrong: Mismatch[];
  /** Written, and not shown either way. */
  unverified: string[];
  sideEffects: string[];
  /** Teams that nobody asked for. */
  extraTeams: string[];
  /** Something should have changed, and nothing did. */
  isIgnored: boolean;
}

export const NOT_COMPARED: WriteComparison = {
  wrong: [],
  unverified: [],
  sideEffects: [],
  extraTeams: [],
  isIgnored: false,
};

interface CompareContext {
  config: Config;
  before?: LiveUser;
  visible: ReadonlySet<FieldName>;
  /** A team that the tenant added by itself is not ours to remove. */
  addedTeams: string[];
}

const without = (items: FieldValue | undefined, others: FieldValue | undefined, field: FieldName = "teams") =>
  asList(items).filter((item) => !listHas(field, asList(others), item));

/** The write as an apply would have planned and sent it. */
function asAttempt(write: WriteRequest, userName: string, context: CompareContext): [Attempt, UserFacts] {
  const { config, before, visible, addedTeams } = context;
  const { fields: values, erased = [] } = write;
  // An apply looks for no side effects of a deactivation, which is a patch.
  const call = write.call === "deactivate" ? "patch" : write.call;
  const old = { ...before?.fields, teams: without(before?.fields.teams, addedTeams) };
  const written = FIELDS.filter((field) => field in values || erased.includes(field));
  const fields = written.map((field) => ({ field, old: old[field], new: values[field] }));
  const attempt: Attempt = {
    change: { action: call, userName, fields, desired: values },
    expected: { access: call === "create" ? "created" : "untouched", values, erased, notes: [] },
    reply: ACCEPTED,
    call,
    before,
  };
  // That setting would excuse what the probe is there to find.
  const strict = { ...config, tenant: { ...config.tenant, addsTeams: false } };
  return [attempt, { config: strict, visible, recorded: undefined, isSignedInAccount: false, predatesState: false }];
}

/** Side effects that an apply takes for a change by hand, or that are on attributes which no file can declare. */
function otherSideEffects({ fields, erased = [] }: WriteRequest, before: LiveUser | undefined, after: LiveUser) {
  if (!before) return [];
  const extrasOf = ({ extras }: LiveUser) => Object.values(extras).flatMap(Object.keys);
  // A field in a shape that cannot be read is among the extras too, and the apply's comparison has it.
  const accountedFor = [...extrasOf(after), ...(before.unreadable ?? [])];
  const lost = extrasOf(before).filter((key) => !accountedFor.includes(key));
  // A tenant may work out more about the manager, and drop that with them.
  const changesManager = "managerEmail" in fields || erased.includes("managerEmail");
  const changesStatus = !("isActive" in fields) && before.fields.isActive && !after.fields.isActive;
  return [...(changesStatus ? ["isActive"] : []), ...lost.filter((key) => !(changesManager && /^manager/i.test(key)))];
}

function describe(field: FieldName, sent: FieldValue | undefined, after: LiveUser): string {
  if (field === "isActive" && after.flagsDisagree) return "`isActive` and `active` then differ";
  return `${field} was sent as ${quoted(sent)} and is stored as ${quoted(after.fields[field])}`;
}

export function compareWrite(write: WriteRequest, after: LiveUser, context: CompareContext): WriteComparison {
  const { before } = context;
  const [attempt, facts] = asAttempt(write, after.userName, context);
  const { wrong, hidden } = compare(attempt, after, facts);
  const mismatch = (field: FieldName): Mismatch => ({
    field,
    description: describe(field, write.fields[field], after),
    missing: without(write.fields[field], after.fields[field], field),
    stale: staleItems(field, attempt, after, facts),
    wasAppendedTo: wasAppendedTo(field, attempt, after, facts),
  });
  const hasSameFlags = before?.flagsDisagree === after.flagsDisagree;
  return {
    wrong: wrong.map(mismatch),
    unverified: hidden.filter((field) => field in write.fields),
    sideEffects: [...sideEffectsOf(attempt, after, facts), ...otherSideEffects(write, before, after)],
    extraTeams: without(without(after.fields.teams, write.fields.teams), before?.fields.teams),
    isIgnored: wrong.length > 0 && hasSameFlags && isUnchanged(attempt, after, facts),
  };
}

export const describeAll = (mismatches: Mismatch[]) => mismatches.map(({ description }) => description).join("; ");
