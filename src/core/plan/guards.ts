import { groupBy } from "../../lib/collections.ts";
import { type Problem, warning } from "../../lib/problem.ts";
import { digest, people } from "../../lib/text.ts";
import { type Change, removesAdmin } from "../model/change.ts";
import type { Config, Safety } from "../model/config.ts";
import type { Block, Plan, Scheduled } from "../model/plan.ts";
import { isImportedOnly, mayBeActive, type State } from "../model/state.ts";
import { deactivation } from "./diff.ts";
import { leaveKey } from "./memory.ts";

/** Past departures are part of the token, so a forgotten `approve:` line does not match after a rehire. */
function approvalToken(leavers: string[], state: State): string {
  const lines = leavers.toSorted().map((userName) => `${userName} ${state.users.get(userName)?.departures ?? 0}`);
  return digest(lines.join("\n")).slice(0, 12);
}

function brokenLimit(leavers: string[], active: Set<string>, safety: Safety): string | undefined {
  if (leavers.length > safety.maxDeactivations) return `more than safety.maxDeactivations (${safety.maxDeactivations})`;
  if (active.size >= 2 && leavers.filter((userName) => active.has(userName)).length === active.size) {
    return "which is everyone who is managed and active";
  }
  // Leavers whom the state has never seen count too, but cannot take the share past 100%.
  const percent = Math.min(100, (leavers.length * 100) / active.size);
  if (leavers.length > 2 && percent > safety.maxDeactivationPercent) {
    return `more than safety.maxDeactivationPercent (${safety.maxDeactivationPercent}%) of the ${active.size} who are active`;
  }
  return undefined;
}

function protectionBlocks(changes: Change[], safety: Safety): Block[] {
  const accounts = new Set(safety.protected);
  return changes.flatMap((change) => {
    if (!accounts.has(change.userName)) return [];
    // Whether a create demotes anyone is known only when it meets an existing account, so apply decides that.
    const demotes = change.action !== "create" && removesAdmin(change);
    if (change.action !== "deactivate" && !demotes) return [];
    return {
      message: `${change.userName} is protected, and this plan would ${demotes ? "take away their admin rights" : "deactivate them"}`,
      remedy: "Undo that change, or take the account out of safety.protected. An approval cannot allow this.",
    };
  });
}

/** Whether an apply saw this end date or leave while it was still ahead. Format 1 did not keep end dates, so there all count. */
export function wasScheduled({ userName, cause, endsOn, away }: Change, { memory }: State): boolean {
  if (away) return memory?.leaves?.[userName] === leaveKey(away);
  if (!memory) return cause === "ended";
  return endsOn !== undefined && memory.endDates[userName] === endsOn;
}

/** An imported account counts only once it has a file. */
function activeAccounts(state: State, claimed: Set<string>): Set<string> {
  const active = new Set<string>();
  for (const [userName, recorded] of state.users) {
    if (mayBeActive(recorded) && (!isImportedOnly(recorded) || claimed.has(userName))) active.add(userName);
  }
  return active;
}

/** `state` holds managed people only. */
export function guard(
  { changes, claimed }: Pick<Plan, "changes" | "claimed">,
  state: State,
  config: Config,
): Pick<Plan, "blocks" | "approved"> {
  const blocks = protectionBlocks(changes, config.safety);
  const leavers = changes
    .filter((change) => change.action === "deactivate" && !wasScheduled(change, state))
    .map(({ userName }) => userName);
  if (leavers.length === 0) return { blocks, approved: [] };

  const approvedEarlier = new Set(state.approved);
  const approved = leavers.filter((userName) => approvedEarlier.has(userName));
  const unapproved = leavers.filter((userName) => !approvedEarlier.has(userName));
  const active = activeAccounts(state, new Set(claimed));
  // Those already approved count as gone, or an empty folder could get past the limit behind them.
  for (const userName of approved) active.delete(userName);
  const limit = brokenLimit(unapproved, active, config.safety);
  if (!limit) return { blocks, approved };

  const token = approvalToken(leavers, state);
  if (config.safety.approve === token) return { blocks, approved: leavers };
  const stale = config.safety.approve
    ? " Replace the `approve:` line that is there now, which was for other people."
    : "";
  blocks.push({
    message: `this plan deactivates ${people(leavers.length)}, ${limit}`,
    remedy: `If every one of them should lose access, add this line under \`safety:\` in ${config.file}, indented by two spaces.${stale}`,
    approve: token,
  });
  return { blocks, approved: [] };
}

/** On the day there is no pull request to fail, so a block that is coming must be heard of now. */
export function comingBlocks(scheduled: Scheduled[], state: State, config: Config): Problem[] {
  const moves = scheduled.flatMap(({ event, date, movedFrom }) =>
    event === "starts" && movedFrom ? { date, movedFrom } : [],
  );
  return [...groupBy(moves, ({ date }) => date)].flatMap(([date, ofDay]) => {
    const changes = ofDay.map(({ movedFrom }) => deactivation(movedFrom, "moved", state.users.get(movedFrom)));
    return guard({ changes, claimed: [] }, state, config).blocks.map(({ message, remedy, approve }) => {
      const spread = `Spread the changes of address over several days, or add \`approve: ${approve}\` under \`safety:\`.`;
      const blocked = `on ${date}, the plan will be blocked: ${message.replace("this plan", "it")}`;
      return warning(blocked, approve ? spread : remedy);
    });
  });
}
