// What `drift` prints, and the text of the drift issue.
import { whyOverdue } from "../../ci/alerts/leavers.ts";
import type { EditResult } from "../../core/edit/pending-edit.ts";
import type { DriftFinding } from "../../core/model/drift.ts";
import { labelOf } from "../../core/model/keys.ts";
import {
  type DetailedItem,
  type Document,
  fieldValue,
  type Inline,
  type List,
  styled,
  userText,
} from "../../core/output/document/model.ts";
import { RANK } from "../../core/output/page.ts";
import { problemData } from "../../core/output/problems.ts";
import type { Options } from "../../core/terminal/command.ts";
import { printDocument, printProblems } from "../../core/terminal/output.ts";
import { groupBy } from "../../lib/collections.ts";
import { command } from "../../lib/command-line.ts";
import { warning } from "../../lib/problem.ts";
import { count, listOf, sentence } from "../../lib/text.ts";
import type { AcceptedEdit } from "./accepted-edit.ts";
import type { Drift, UnmanagedAccount } from "./detect.ts";

const FINDING_TEXT: Record<DriftFinding["kind"], string> = {
  "active-again": "was deactivated, but is ACTIVE again",
  "made-admin": "was made an ADMIN by hand",
  disabled: "was disabled by hand",
  missing: "is missing from Totango's list of users",
  changed: "was changed by hand",
};

type CommandWriter = typeof command;

/** Writes commands that work on the same config and tenant as this run. */
export function commandsWith({ config, sandbox }: Options): CommandWriter {
  const flags = [...(config ? ["--config", config] : []), ...(sandbox ? ["--sandbox"] : [])];
  return (fixedPart, ...values) => command(fixedPart, ...values, ...flags);
}

const givesAccess = ({ kind }: DriftFinding) => kind === "active-again" || kind === "made-admin";
const expiredText = (adminUntil: string) => `is still an ADMIN, but their last day as one was ${adminUntil}`;

/** Everyone who has access or admin rights that no file gives them. `text` follows their address. */
export function urgentItems(drift: Drift): { kind: string; userName: string; text: string }[] {
  const { overdue, findings, expiredAdmins, unmanaged } = drift;
  const forbidden = new Set(drift.forbidden);
  const admins = unmanaged.filter(({ isAdmin }) => isAdmin);
  const others = unmanaged.filter(({ userName, isAdmin }) => !isAdmin && forbidden.has(userName));
  return [
    ...overdue.map((leaver) => ({ ...leaver, kind: "overdue", text: `${whyOverdue(leaver)}, but still has access` })),
    ...findings.filter(givesAccess).map((finding) => ({ ...finding, text: FINDING_TEXT[finding.kind] })),
    ...expiredAdmins.map((admin) => ({ ...admin, kind: "expired", text: expiredText(admin.adminUntil) })),
    ...admins.map((admin) => ({ ...admin, kind: "unmanaged", text: "is an ADMIN, and is not managed here" })),
    ...others.map((account) => ({ ...account, kind: "undeclared", text: "has access, but no file" })),
  ];
}

/** Past this many, the commands would leave no room in the issue for the other accounts. */
const MOST_WITH_COMMANDS = 30;

function waysToDeclare(userName: string, run: CommandWriter): string[] {
  return [
    `To keep it, with a file: ${run("drift --accept", userName)}`,
    `To deactivate it: ${run("drift --offboard", userName)}`,
    `To leave it alone for good: ${run("drift --ignore", userName)}`,
  ];
}

/** The accounts without a file. */
function unmanagedLists(drift: Drift, run: CommandWriter): List[] {
  const forbidden = new Set(drift.forbidden);
  const unclaimed = new Set(drift.unclaimed);
  const active = new Set(drift.unmanaged.map(({ userName }) => userName));
  const line = ({ userName, isAdmin }: UnmanagedAccount) => [
    userText(userName),
    isAdmin && [" ", styled("bold", "(admin)")],
    unclaimed.has(userName) && " (imported, but has no file)",
  ];
  const undeclared = drift.unmanaged
    .filter(({ userName }) => forbidden.has(userName))
    .map((account, index) => ({
      line: line(account),
      details: index < MOST_WITH_COMMANDS ? waysToDeclare(account.userName, run) : [],
    }));
  const allowed = drift.unmanaged.filter(({ userName }) => !forbidden.has(userName)).map(line);
  const inactive = drift.unclaimed.filter((userName) => !active.has(userName)).map(userText);
  return [
    { title: "Active accounts that nobody declared", items: undeclared, rank: RANK.notes },
    { title: `Active accounts that are not managed (${allowed.length})`, items: allowed, rank: RANK.extras },
    { title: "Imported people who have no file, and no access", items: inactive, rank: RANK.extras },
  ];
}

function adviceOnFindings({ findings }: Drift, run: CommandWriter): Inline[] {
  const has = (kind: DriftFinding["kind"]) => findings.some((finding) => finding.kind === kind);
  const toName = findings.find(givesAccess) ?? findings.find(({ kind }) => kind === "missing");
  const lostAdmin = findings.some(({ fields }) => fields.some(({ field }) => field === "isAdmin"));
  return [
    has("active-again") &&
      "The next apply deactivates each leaver who is active again. To do that now, run the apply workflow.",
    findings.length > 0 && `To keep the changes, run ${run("drift --accept")} and open a pull request.`,
    toName &&
      `That leaves out new admins, returned leavers and missing accounts. To accept one, name the person: ${run("drift --accept", toName.userName)}.`,
    (has("changed") || has("made-admin")) &&
      `To put Totango back as the files say, run ${run("apply --refresh")}, or run the apply workflow with \`refresh\` ticked. This undoes EVERYONE's changed values, so first merge those that you want to keep.`,
    (has("disabled") || lostAdmin) &&
      "No apply gives back access or admin rights that were taken away by hand. To undo that, give them back in Totango.",
    has("missing") &&
      "No apply makes a missing account again. To get a new one, merge `isActive: false` in their file, and then take that line out.",
  ];
}

function advice(drift: Drift, run: CommandWriter): Inline[] {
  const { overdue, expiredAdmins, forbidden, unmanaged, policy } = drift;
  const example = forbidden.length === 0 && unmanaged[0]?.userName;
  return [
    overdue.length + expiredAdmins.length > 0 &&
      `To end what is overdue, run the apply workflow, or ${run("apply")}. Then check why that did not happen by itself: the last apply may have failed, or its schedule may have stopped.`,
    ...adviceOnFindings(drift, run),
    forbidden.length > 0 &&
      `\`policy.unmanaged\` is \`${policy}\`, so each account that nobody declared needs a file, or a line in \`ignore\`. Run one of the three commands for each, then open a pull request. Each command takes several addresses.`,
    example &&
      `To keep an account that has no file, run ${run("drift --accept", example)}. To deactivate it, run ${run("drift --offboard", example)}. Then open a pull request.`,
  ];
}

export function headline({ findings, overdue, expiredAdmins, forbidden, unmanaged, hasState }: Drift): string {
  const counts = [
    findings.length > 0 && `${count(findings.length, "difference")} from the state`,
    overdue.length > 0 && count(overdue.length, "overdue leaver"),
    expiredAdmins.length > 0 && `${count(expiredAdmins.length, "admin")} whose rights should have ended`,
    forbidden.length > 0 && `${count(forbidden.length, "account")} that nobody declared`,
  ].filter((part) => part !== false);
  if (counts.length > 0) return listOf(counts);
  if (!hasState) return "nothing to compare, since there is no state";
  const admins = unmanaged.filter(({ isAdmin }) => isAdmin).length;
  return admins > 0
    ? `no managed account differs, but ${count(admins, "admin is", "admins are")} not managed`
    : "none, Totango matches the state";
}

function personLine(userName: string, text: string, tone: "red" | "yellow" = "red"): Inline {
  return [userText(userName), " ", styled(tone, text)];
}

function findingItem({ userName, kind, fields }: DriftFinding): DetailedItem {
  return {
    line: personLine(userName, FINDING_TEXT[kind], kind === "changed" ? "yellow" : "red"),
    details: fields.map(({ field, recorded, live }) => [
      `${labelOf(field)} from `,
      fieldValue(recorded),
      " to ",
      fieldValue(live),
    ]),
  };
}

export function driftDocument(drift: Drift, run: CommandWriter): Document {
  const overdue = drift.overdue.map((leaver) => personLine(leaver.userName, whyOverdue(leaver)));
  const expired = drift.expiredAdmins.map(({ userName, adminUntil }) => personLine(userName, expiredText(adminUntil)));
  const hidden = listOf(drift.unobservable);
  return [
    { title: "Overdue leavers, whom no apply has deactivated", items: overdue, rank: RANK.leavers },
    { title: "Admin rights that should have ended", items: expired, rank: RANK.access },
    { title: "Changed by hand in Totango", items: drift.findings.map(findingItem), rank: RANK.access },
    ...unmanagedLists(drift, run),
    { headline: `Drift: ${headline(drift)}.` },
    { lines: [hidden && `Not compared, because Totango does not show it: ${hidden}.`] },
    { title: "What to do", items: advice(drift, run), rank: RANK.always },
  ];
}

export function printDrift(drift: Drift, options: Options, names: { state: string }): void {
  const run = commandsWith(options);
  if (!drift.hasState) {
    const remedy = `To start, run ${run("import")} or ${run("apply")}.`;
    printProblems([warning(`no state was found at ${names.state}, so nobody is managed`, remedy)]);
  }
  printDocument(options.format, driftDocument(drift, run), drift);
}

function stepAfterAccept({ updated, dryRun }: EditResult, hasSkipped: boolean, run: CommandWriter): string {
  const files = count(updated.length, "file");
  if (updated.length === 0) return `No file was changed${hasSkipped ? "" : ": there is nothing new to accept"}.`;
  if (dryRun) return `This was a dry run: ${files} would change.`;
  return `${files} changed. Check ${run("plan")}, then commit and open a pull request. The drift is gone once that is merged and applied.`;
}

export function printAccepted({ accepted, skipped }: AcceptedEdit, result: EditResult, options: Options): void {
  const run = commandsWith(options);
  const { updated, dryRun, warnings } = result;
  const skippedLines = skipped.map(({ userName, reason, needsName }) => {
    const remedy = needsName ? ` To accept this, run ${run("drift --accept", userName)}.` : "";
    return `${userName} ${sentence(reason)}${remedy}`;
  });
  const acceptedLines = [...groupBy(accepted, ({ userName }) => userName)].map(
    ([userName, items]) => `${userName}: ${items.map(({ description }) => description).join("; ")}`,
  );
  const document = [
    { title: dryRun ? "Would be written" : "Written", items: acceptedLines },
    { title: "In these files", items: updated.map(userText) },
    { title: "Left as it is", items: skippedLines },
    { lines: [stepAfterAccept(result, skipped.length > 0, run)] },
  ];
  printDocument(options.format, document, { updated, dryRun, accepted, skipped, warnings: warnings.map(problemData) });
}
