// The removal limits and the protected accounts, judged when a grant shrinks.
import { groupBy } from "../../lib/collections.ts";
import { digest, listOf, people } from "../../lib/text.ts";
import type { Config, Safety } from "../model/config.ts";
import type { Grant } from "../model/grant.ts";
import { isIgnored } from "../model/ignore.ts";
import type { Block } from "../model/plan.ts";
import { isImportedOnly, mayBeActive, mayHaveAccount, type State } from "../model/state.ts";
import { dayAfter } from "../model/user.ts";
import { grantInForce } from "./rights.ts";

type Grants = ReadonlyMap<string, Grant>;

export interface LimitFacts {
  config: Config;
  today: string;
  records: State["users"];
}

export interface LimitVerdict {
  blocks: Block[];
  /** The people whose grants may not shrink. */
  refused: Set<string>;
  /** Those who pass the limits by `safety.approve`. */
  approved: string[];
}

/** An account that is switched off. */
interface Loss {
  userName: string;
  /** The first day without access. */
  day: string;
  /** The date in the file, which stays the same as the days go by. */
  date?: string;
  /** They get a new account in its place. */
  isMove?: true;
}

/** Only for someone who still has access. */
function lossesOf(userName: string, grant: Grant | undefined, { today, records }: LimitFacts): Loss[] {
  const recorded = records.get(userName);
  if (!grant || grant.isIgnored) return [];
  const { days, ended } = grant.access;
  if (ended) {
    const date = ended.away?.from ?? (ended.cause === "ended" ? ended.endsOn : undefined);
    return mayHaveAccount(recorded, ended) ? [{ userName, day: today, date }] : [];
  }
  if (!mayBeActive(recorded)) return [];
  const ends = days.flatMap(({ until, away }) =>
    until ? { userName, day: dayAfter(until), date: away?.from ?? until } : [],
  );
  if (!grant.move) return ends;
  const date = grant.move.on;
  return [...ends, { userName, day: date && date > today ? date : today, date, isMove: true }];
}

function newLosses(before: Grants, updates: Grants, facts: LimitFacts): Loss[] {
  const newAddresses = new Set([...updates.values()].map(({ move }) => move?.to));
  return [...updates].flatMap(([userName, grant]) => {
    const [firstDays] = before.get(userName)?.access.days ?? [];
    const isStillToCome = (firstDays?.from ?? "") > facts.today || newAddresses.has(userName);
    const losses = isStillToCome && !facts.records.has(userName) ? [] : lossesOf(userName, grant, facts);
    const known = losses.length > 0 ? lossesOf(userName, before.get(userName), facts) : [];
    const hasPassed = ({ day }: Loss) => known.some((loss) => loss.day === day);
    const passed = before.get(userName)?.passedLimits;
    const passedEarlier = ({ date, isMove }: Loss) => passed === "any" || (passed && date && !isMove);
    return losses.filter((loss) => !hasPassed(loss) && !passedEarlier(loss));
  });
}

/** An imported account counts only once it has a file. */
function activeAccounts(grants: Grants, { config, records }: LimitFacts): Set<string> {
  const active = new Set<string>();
  for (const [userName, recorded] of records) {
    const grant = grants.get(userName);
    const isManaged = grant ? !grant.isIgnored : !isImportedOnly(recorded) && !isIgnored(config, userName);
    if (isManaged && mayBeActive(recorded)) active.add(userName);
  }
  return active;
}

function brokenLimit(leavers: Set<string>, active: Set<string>, safety: Safety): string | undefined {
  if (leavers.size > safety.maxDeactivations) return `more than safety.maxDeactivations (${safety.maxDeactivations})`;
  if (active.size >= 2 && [...active].every((userName) => leavers.has(userName)))
    return "which is everyone who is managed and active";
  // Leavers whom the state has never seen count too, but cannot take the share past 100%.
  const percent = Math.min(100, (leavers.size * 100) / active.size);
  if (leavers.size > 2 && percent > safety.maxDeactivationPercent)
    return `more than safety.maxDeactivationPercent (${safety.maxDeactivationPercent}%) of the ${active.size} who are active`;
  return undefined;
}

/** Past departures are part of the token, so a forgotten `approve:` line does not match after a rehire. */
function approvalToken(losses: Loss[], { records }: LimitFacts): string {
  const lineOf = ({ userName, date }: Loss) => [userName, records.get(userName)?.departures ?? 0, date ?? []].flat();
  const lines = losses.map((loss) => lineOf(loss).join(" ")).sort();
  return digest(lines.join("\n")).slice(0, 12);
}

/** Such as "deactivates 3 people and moves 20 people to a new address". */
function describeLosses(losses: Loss[]): string {
  const leavers = new Set(losses.flatMap(({ userName, isMove }) => (isMove ? [] : userName)));
  const movers = new Set(losses.flatMap(({ userName }) => (leavers.has(userName) ? [] : userName)));
  return listOf([
    ...(leavers.size > 0 ? [`deactivates ${people(leavers.size)}`] : []),
    ...(movers.size > 0 ? [`moves ${people(movers.size)} to a new address`] : []),
  ]);
}

/** Each day with a new loss on which too many would lose access, those who were to lose it anyway included. */
function daysOverLimit(added: Loss[], grants: Grants, facts: LimitFacts) {
  const everyone = [...grants].flatMap(([userName, grant]) => lossesOf(userName, grant, facts));
  const lossesOn = groupBy(everyone, ({ day }) => day);
  const active = activeAccounts(grants, facts);
  return [...groupBy(added, ({ day }) => day)].flatMap(([day, losses]) => {
    const ofDay = lossesOn.get(day) ?? losses;
    const leavers = new Set(ofDay.map(({ userName }) => userName));
    const limit = brokenLimit(leavers, active, facts.config.safety);
    if (!limit) return [];
    const earlier = leavers.size - new Set(losses.map(({ userName }) => userName)).size;
    const when = day === facts.today ? "" : ` on ${day}`;
    const including = earlier > 0 ? ` That includes ${people(earlier)} whose removal was merged earlier.` : "";
    return { losses, message: `this plan ${describeLosses(ofDay)}${when}, ${limit}`, including };
  });
}

export function protectionBlock(userName: string, isDemotion: boolean): Block {
  return {
    message: `${userName} is protected, and this plan would ${isDemotion ? "take away their admin rights" : "deactivate them"}`,
    remedy: "Undo that change, or take the account out of safety.protected. An approval cannot allow this.",
  };
}

function protectionBlocks(added: Loss[], before: Grants, updates: Grants, facts: LimitFacts): Map<string, Block> {
  const blocks = new Map<string, Block>();
  for (const userName of facts.config.safety.protected) {
    const recorded = facts.records.get(userName);
    const wasEnded = recorded && (before.get(userName) ?? grantInForce(recorded)).admin?.ended;
    const isDemoted = recorded?.isActive && recorded.isAdmin && !wasEnded && updates.get(userName)?.admin?.ended;
    const isDeactivated = added.some((loss) => loss.userName === userName);
    if (isDeactivated || isDemoted) blocks.set(userName, protectionBlock(userName, !isDeactivated));
  }
  return blocks;
}

/** Whether the grants in `updates` may take the place of those in `before`. */
export function judgeLimits(before: Grants, updates: Grants, facts: LimitFacts): LimitVerdict {
  const { file, safety } = facts.config;
  const added = newLosses(before, updates, facts);
  const protection = protectionBlocks(added, before, updates, facts);
  const verdict: LimitVerdict = { blocks: [...protection.values()], refused: new Set(protection.keys()), approved: [] };
  const over = added.length > 0 ? daysOverLimit(added, new Map([...before, ...updates]), facts) : [];
  if (over.length === 0) return verdict;

  const losses = over.flatMap((day) => day.losses);
  const leavers = [...new Set(losses.map(({ userName }) => userName))];
  const approve = approvalToken(losses, facts);
  if (safety.approve === approve) return { ...verdict, approved: leavers };
  const stale = safety.approve ? " Replace the `approve:` line that is there now, which was for other people." : "";
  const outcome = losses.every(({ isMove }) => isMove) ? "get a new address" : "lose access";
  const remedy = `If every one of them should ${outcome}, add this line under \`safety:\` in ${file}, indented by two spaces.${stale}`;
  for (const { message, including } of over)
    verdict.blocks.push({ message, remedy: `${including} ${remedy}`.trim(), approve });
  for (const userName of leavers) verdict.refused.add(userName);
  return verdict;
}
