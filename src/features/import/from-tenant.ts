// User files, and state to match, from live accounts.

import { dirname } from "node:path";
import { assertOriginIsPrivate } from "../../ci/github/visibility.ts";
import { fileNamer } from "../../core/edit/naming.ts";
import { schemaLine, withValues } from "../../core/edit/user-file.ts";
import { writeDraft } from "../../core/edit/write.ts";
import { readYaml } from "../../core/input/check.ts";
import { errorAt } from "../../core/input/explain.ts";
import { isIgnored } from "../../core/model/ignore.ts";
import {
  asImportedOnly,
  isImportedOnly,
  mayBeActive,
  type RecordedUser,
  type State,
  withEntries,
} from "../../core/model/state.ts";
import {
  declaredFields,
  EXAMPLE_USER,
  type FieldName,
  type Fields,
  type Listing,
  type LiveUser,
  managerFinder,
  PROFILE_FIELDS,
  sameValue,
  setField,
  shouldHaveAccess,
} from "../../core/model/user.ts";
import { otherAccountsIn } from "../../core/plan/other-accounts.ts";
import { disabledByHandWarning } from "../../core/plan/warnings.ts";
import { importHistory } from "../../core/state/history.ts";
import { managerCycles } from "../../core/users/managers.ts";
import type { UserFilesContext } from "../../core/users/user.ts";
import { readUser } from "../../core/users/user.ts";
import type { UserFiles } from "../../core/users/user-files.ts";
import { checkStateBranch } from "../../core/workspace/checkout.ts";
import { localProvenance } from "../../core/workspace/operator.ts";
import type { Workspace } from "../../core/workspace/workspace.ts";
import { command } from "../../lib/command-line.ts";
import { Failure, warning } from "../../lib/problem.ts";
import { byUserName } from "../../lib/text.ts";
import type { ImportResult } from "./types.ts";

/** With every field at this size, a file is still well within the limit on its own. */
const LONGEST_VALUE = 50_000;

type Omission = (userName: string, field: FieldName, why: string) => void;

function fileText(userName: string, { isAdmin, ...fields }: Fields): string {
  return withValues("", "", { userName, ...fields, isAdmin: isAdmin || undefined });
}

/** Writes the account as a file and reads that back. Returns the fields that survive, or why the person cannot. */
function importableFields(account: LiveUser, context: UserFilesContext, omit: Omission): Fields | string {
  const { userName, fields: live } = account;
  const isTooLong = (field: FieldName) => JSON.stringify(live[field] ?? "").length > LONGEST_VALUE;
  const fields: Fields = {};
  for (const field of PROFILE_FIELDS) if (!isTooLong(field)) setField(fields, field, live[field]);
  const { user, problems } = readUser(readYaml(fileText(userName, fields), ""), "", context);
  const errorIn = (key: string) => errorAt(problems, key)?.message;
  if (errorIn("userName") || user?.userName !== userName)
    return errorIn("userName") ?? "a file cannot hold this address";

  for (const field of PROFILE_FIELDS) {
    const survives = live[field] === false || sameValue(user.fields[field], live[field]);
    if (survives && !errorIn(field)) continue;
    delete fields[field];
    omit(userName, field, errorIn(field) ?? "a file cannot hold its value");
  }
  return fields;
}

function breakCycles(accounts: Map<string, Fields>, userFiles: UserFiles, omit: Omission): void {
  const everyone = [...declaredFields(userFiles.users), ...accounts];
  const findManager = managerFinder(everyone);
  for (const cycle of managerCycles(new Map(everyone.map(([userName, fields]) => [userName, findManager(fields)])))) {
    const userName = cycle.find((member) => accounts.has(member)) ?? "";
    const fields = accounts.get(userName) ?? {};
    for (const field of ["managerEmail", "managerExternalId"] as const) {
      if (fields[field]) omit(userName, field, "managers form a cycle");
      delete fields[field];
    }
  }
}

function reasonToSkip(userName: string, recorded: RecordedUser | undefined, { config }: UserFilesContext) {
  if (isIgnored(config, userName)) return "they are in `ignore`";
  if (userName === EXAMPLE_USER) return "this address is reserved for the example file";
  if (!recorded || isImportedOnly(recorded)) return undefined;
  // A new file would quietly cancel their offboarding.
  return mayBeActive(recorded)
    ? "their file was removed, and the next apply deactivates them"
    : "they left, but are active again, so the next apply deactivates them. To keep them, add a file";
}

/** With no state to say otherwise, a disabled or unlisted account may be a lock-out, which no apply may undo. */
function possiblyLockedOut(listing: Listing, userFiles: UserFiles, state: State, today: string): Set<string> {
  const known = new Set(state.predatesState);
  const lockedOut = [...userFiles.users.values()].filter((user) => {
    const live = listing.users.get(user.userName);
    const isDisabled = !live || live.fields.isActive === false;
    return shouldHaveAccess(user, today) && isDisabled && (state.serial === 0 || known.has(user.userName));
  });
  return new Set(lockedOut.map(({ userName }) => userName));
}

function filesFromListing(listing: Listing, userFiles: UserFiles, state: State, context: UserFilesContext) {
  const { config } = context;
  const imported: ImportResult = { draft: new Map(), unchanged: 0, skipped: [], warnings: [] };
  const omit: Omission = (userName, field, why) =>
    imported.warnings.push(
      warning(`\`${field}\` of ${userName} was left out: ${why}`, "It stays as it is in Totango."),
    );
  const accounts = new Map<string, Fields>();
  const entries: Record<string, RecordedUser> = {};

  function record(userName: string, fields: Fields): void {
    const live = listing.users.get(userName);
    const id = config.tenant.dialect === "rfc7644" ? live?.id : undefined;
    const entry = { ...fields, isActive: live?.fields.isActive ?? true, id };
    entries[userName] = config.state.branch ? asImportedOnly(entry) : entry;
  }

  const lockedOut = possiblyLockedOut(listing, userFiles, state, context.today);
  for (const live of [...listing.users.values()].sort(byUserName)) {
    const { userName } = live;
    const declared = userFiles.users.get(userName);
    const recorded = state.users.get(userName);
    if (declared) {
      imported.unchanged++;
      // Only what the file declares becomes managed: recording more would plan to erase it.
      const managed = Object.entries(live.fields).filter(([field]) => field in declared.fields);
      if (lockedOut.has(userName)) imported.warnings.push(disabledByHandWarning(live));
      else if (!recorded && !reasonToSkip(userName, recorded, context)) record(userName, Object.fromEntries(managed));
      continue;
    }
    if (live.fields.isActive === false) continue;
    const found = reasonToSkip(userName, recorded, context) ?? importableFields(live, context, omit);
    if (typeof found === "string") imported.skipped.push({ userName, reason: found });
    else accounts.set(userName, found);
  }

  breakCycles(accounts, userFiles, omit);
  const nameFile = fileNamer(config.users);
  const header = schemaLine(config);
  for (const [userName, fields] of accounts) {
    imported.draft.set(nameFile(userName), { after: header + fileText(userName, fields) });
    record(userName, fields);
  }
  if (accounts.size > 0 && !listing.visible.has("isActive")) {
    const remedy = `For each person who has left, run ${command("offboard EMAIL")}.`;
    imported.warnings.push(warning("Totango does not show who is active, so everyone counts as active", remedy));
  }
  return { imported, entries, predatesState: [...lockedOut].sort() };
}

/** Writes a file for each live account that has none, and state to match. */
export async function importTenant(userFiles: UserFiles, workspace: Workspace, isDryRun: boolean) {
  const { config } = workspace;
  if (!workspace.isSandbox) await assertOriginIsPrivate(dirname(config.file));
  const { repository } = await workspace.storage();
  if (repository) await checkStateBranch(repository, workspace);
  const { state } = await workspace.snapshot();
  const { reader } = await workspace.tenant();
  const listing = await reader.list();
  const { imported, entries, predatesState } = filesFromListing(listing, userFiles, state, workspace);
  const history = importHistory(entries, (await localProvenance(config)).run.actor);
  if (history.length === 0 || isDryRun) return imported;

  const { lock, isStale } = await workspace.lock();
  if (isStale)
    throw new Failure(
      "an apply changed the state during the import, so nothing was written",
      `Run ${command("import")} again.`,
    );
  // Files first: files with no state are adopted, but state with no files would be leavers.
  writeDraft(imported.draft);
  const tenant = config.tenant.url ?? null;
  const next = withEntries(state, entries);
  const otherAccounts = otherAccountsIn(listing, config, (userName) => next.users.has(userName));
  await lock.save({ ...next, tenant, predatesState, otherAccounts }, history, true);
  return imported;
}
