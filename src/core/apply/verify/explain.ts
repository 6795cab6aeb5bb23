// Why a change is not done, and how to go on.
import { command } from "../../../lib/command-line.ts";
import type { Change, Outcome } from "../../model/change.ts";
import type { State } from "../../model/state.ts";
import { type FieldName, type FieldValue, type LiveUser, sameInTenant } from "../../model/user.ts";
import { type Attempt, type UserFacts, wasRefused } from "../attempt.ts";
import { HOW_TO_ACTIVATE } from "../decide/activation.ts";
import { compare, isUnchanged, staleItems, wasAppendedTo } from "./compare.ts";

export const FLAGS_DISAGREE =
  "the account's `isActive` and `active` disagree. Check in Totango which one controls login, and set `tenant.activeFlag` to it";
const USE_REPLACE = "Set `tenant.updates: replace` in the config";

function quoted(value: FieldValue | undefined): string {
  return value === undefined ? "nothing" : `\`${[value].flat().join("`, `")}\``;
}

export function tryOtherDialect({ config }: UserFacts): string {
  return `Try \`dialect: ${config.tenant.dialect === "totango" ? "rfc7644" : "totango"}\` under \`tenant:\` in the config`;
}

/** The likely reason for one wrong field, where the stored value gives it away. */
function likelyCause(field: FieldName, attempt: Attempt, live: LiveUser, facts: UserFacts): string | undefined {
  const written = attempt.expected.values[field];
  const stored = live.fields[field];
  if (field === "isActive")
    return live.flagsDisagree
      ? FLAGS_DISAGREE
      : `Someone may have disabled them just now, so this is not sent again. ${HOW_TO_ACTIVATE}`;
  if (wasAppendedTo(field, attempt, live, facts))
    return `Totango seems to add to the list instead of replacing it. ${USE_REPLACE}${field === "teams" ? "; or `tenant.addsTeams: true`, if Totango adds teams by itself" : ""}`;
  if (field === "teams" && staleItems(field, attempt, live, facts).length === 0)
    return "Create the team in Totango first, with exactly this spelling";
  if (typeof written !== "string" || typeof stored !== "string") return undefined;
  const isTruncated = sameInTenant(field, written.slice(0, stored.length), stored);
  return isTruncated ? `Totango cut it short: keep \`${field}\` to ${stored.length} characters` : undefined;
}

export function explainMismatch(attempt: Attempt, live: LiveUser, facts: UserFacts): string {
  const { wrong } = compare(attempt, live, facts);
  const values = wrong.map((field) => {
    const stored = field === "isActive" && live.flagsDisagree ? "in one flag only" : `as ${quoted(live.fields[field])}`;
    return `${field} was sent as ${quoted(attempt.expected.values[field])}, and is stored ${stored}`;
  });
  const causes = wrong.map((field) => likelyCause(field, attempt, live, facts));
  const isExplained = wrong.every(
    (field, index) => causes[index] && field !== "isActive" && !wasAppendedTo(field, attempt, live, facts),
  );
  const wasIgnored = isUnchanged(attempt, live, facts) && !isExplained;
  const what = wasIgnored ? "accepted the change but ignored it" : "did not store what it accepted";
  const advice = new Set([...causes, wasIgnored && tryOtherDialect(facts)].filter(Boolean));
  return [`Totango ${what}: ${values.join("; ")}`, ...advice].join(". ");
}

export function explainSideEffects(attempt: Attempt, fields: FieldName[], { config }: UserFacts): string {
  const { call, before, change } = attempt;
  const rolledBack = attempt.sideEffects?.rolledBack ?? [];
  const lost = fields
    .filter((field) => !rolledBack.includes(field))
    .map((field) => `${field}, which was ${quoted((before?.fields ?? change.desired)[field])}`);
  const sentences = [`after this ${call}, ${fields.join(", ")} changed too, although it was not sent`];
  if (rolledBack.length > 0) sentences.push(`Put back: ${rolledBack.join(", ")}`);
  if (lost.length > 0)
    sentences.push(
      `NOT put back: ${lost.join("; ")}. Unless someone changed that by hand just now, check it in Totango`,
    );
  const probe = command("doctor --probe", `totango-probe@${change.userName.split("@")[1]}`);
  if (call !== "replace") sentences.push(USE_REPLACE);
  else if (config.tenant.updates === "replace") sentences.push(`To test this tenant, run ${probe}`);
  else sentences.push(`Write those fields in their file. To test this tenant, run ${probe}`);
  return sentences.join(". ");
}

/** `holder` has the change's external id, and `refused` has everyone whose change Totango refused. */
function refusalNotes(change: Change, holder: string | undefined, refused: ReadonlySet<string>): string[] {
  if (change.movedFrom) {
    return [
      `If the old account's externalId or licence seat is in the way, remove \`previously\`: ${change.movedFrom} is then deactivated first, which frees its seat.`,
      "An externalId stays taken even then: leave it out of this file, or clear it on the old account in Totango.",
    ];
  }
  if (!holder || holder === change.userName) return [];
  const hasId = `${holder} has the externalId ${quoted(change.desired.externalId)}`;
  if (!refused.has(holder))
    return [`${hasId}. Give one of the two a different externalId, or clear it on that account in Totango.`];
  return [
    `${hasId} until their own change is made, so each waits for the other. Give one of them a temporary externalId and merge that; then give them the right one.`,
  ];
}

/** Adds to each outcome that Totango refused who may be in its way. */
export function explainRefusals(attempts: Attempt[], outcomes: Outcome[], { users }: State): void {
  const refusals = attempts.filter((attempt) => wasRefused(attempt) && attempt.change.action !== "deactivate");
  if (refusals.length === 0) return;
  const refused = new Set(refusals.map(({ change }) => change.userName));
  const idHolders = new Map([...users].map(([userName, { externalId }]) => [externalId, userName]));
  for (const { change, status, notes } of outcomes) {
    const holder = change.desired.externalId && idHolders.get(change.desired.externalId);
    if (status !== "done" && refused.has(change.userName)) notes?.push(...refusalNotes(change, holder, refused));
  }
}
