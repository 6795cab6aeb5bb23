// Removals wait for nobody else's mistake, and for no approval. This is the part of a plan that can always go ahead.
import { error, type Problem, warning } from "../../lib/problem.ts";
import { byUserName } from "../../lib/text.ts";
import { protectionBlock } from "../grants/limits.ts";
import { type Change, removesAdmin } from "../model/change.ts";
import type { Config } from "../model/config.ts";
import type { Block, Plan } from "../model/plan.ts";
import { mayBeActive, type State, withAuthorizations } from "../model/state.ts";
import type { DesiredUsers, LiveUser } from "../model/user.ts";
import { findTakeBacks } from "./take-backs.ts";

/** Whether a create demotes anyone is known only when it meets an existing account, so the apply decides that. */
export function protectionBlockOf(change: Change, { safety }: Config): Block | undefined {
  const demotes = (change.action !== "create" || change.takesBack) && removesAdmin(change);
  const isHit = (change.action === "deactivate" || demotes) && safety.protected.includes(change.userName);
  return isHit ? protectionBlock(change.userName, Boolean(demotes)) : undefined;
}

/** A protected account usually owns the token, and a dead token removes nobody. `before` is the base branch's config. */
export function tokenWarnings(changes: Change[], before: Config | undefined, after: Config): Problem[] {
  const wasProtected = (change: Change) =>
    before && protectionBlockOf(change, before) && !protectionBlockOf(change, after);
  const remedy = "If it does, replace the token before you merge. Otherwise no later leaver is deactivated.";
  return changes
    .filter(wasProtected)
    .map(({ userName }) => warning(`${userName} was protected, and may own the Totango token`, remedy, { userName }));
}

function protectedError({ userName, action }: Change): Problem {
  const what = action === "deactivate" ? "access" : "admin rights";
  const remedy = `If they should have ${what}, say so in their file. If not, take the account out of safety.protected.`;
  return error(`${userName} is protected, so they keep ${what} that their file does not give`, remedy, { userName });
}

export interface TakeBackFacts {
  state: State;
  config: Config;
  files: DesiredUsers;
  /** As Totango shows them. */
  accounts: ReadonlyMap<string, LiveUser>;
}

/** The plan, with the take-backs first. The problems are about those that may not be made. */
export function withTakeBacks(plan: Plan, { state, config, files, accounts }: TakeBackFacts) {
  const planned = new Map([...plan.awaiting, ...plan.changes].map((change) => [change.userName, change]));
  const found = findTakeBacks(planned, withAuthorizations(state, plan.records.authorizations), accounts, files);
  const problems = found.filter((change) => protectionBlockOf(change, config)).map(protectedError);
  const takeBacks = new Map(
    found.filter((change) => !protectionBlockOf(change, config)).map((each) => [each.userName, each]),
  );
  const wasSent = new Set(plan.changes.map(({ userName }) => userName));
  const added = [...takeBacks.values()].filter(({ userName }) => !wasSent.has(userName)).sort(byUserName);
  const changes = [...added, ...plan.changes.map((change) => takeBacks.get(change.userName) ?? change)];
  const awaiting = plan.awaiting.filter(({ userName }) => !takeBacks.has(userName));
  return { plan: { ...plan, changes, awaiting }, problems };
}

/** The deactivations of a plan that `part` lacks, and those that wait for an unreadable file. */
export function leaversWithAccess(whole: Iterable<Change>, part: Plan, waiting: string[], { users }: State): string[] {
  const sent = new Set(part.changes.map(({ userName }) => userName));
  const leavers = [...whole].flatMap(({ action, userName }) => (action === "deactivate" ? userName : []));
  const all = new Set([...leavers, ...waiting.filter((userName) => mayBeActive(users.get(userName)))]);
  return [...all].filter((userName) => !sent.has(userName)).sort();
}
