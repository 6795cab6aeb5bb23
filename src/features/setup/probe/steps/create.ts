// Making the account, or taking up the one that an earlier probe left.
import type { TenantConfig } from "../../../../core/model/config.ts";
import type { Fields } from "../../../../core/model/user.ts";
import { Failure } from "../../../../lib/problem.ts";
import type { Account, Outcome } from "../account.ts";
import { isProbeAccount, marksOf, refusal } from "../address.ts";
import { type Finding, failed, ok, REPORT_IT, warning } from "../finding.ts";
import type { Borrowed } from "../sample-values.ts";

export const otherThan = (dialect: TenantConfig["dialect"]) => (dialect === "totango" ? "rfc7644" : "totango");

export function firstFields(address: string, { licenses, teams }: Borrowed): Fields {
  return {
    ...marksOf(address),
    givenName: "Throwaway",
    displayName: "Not a person",
    title: "Probe",
    license: licenses.slice(0, 1),
    ...(teams.length > 0 && { teams: teams.slice(0, 1) }),
    isAdmin: false,
    isActive: true,
  };
}

export interface Birth {
  account: Account;
  /** Without what the tenant refused. */
  borrowed: Borrowed;
  findings: Finding[];
  /** Missing if the account is an earlier probe's. */
  outcome?: Outcome;
}

/** Takes the account for ours if it has the probe's marks, and throws if it is someone else's. */
export async function recognise(account: Account, isExpected = false): Promise<boolean> {
  const { known } = account;
  const live = known.hasReads ? await account.lookUntil((found) => found !== undefined || !isExpected) : undefined;
  if (!live) return false;
  known.isOurs = isProbeAccount(live);
  if (!known.isOurs) throw refusal(known.address, "it has an account, which no probe made");
  known.live = live;
  return true;
}

/** A refusal may be about a licence with no seat left, or a team that does not exist, and not about the dialect. */
function fallbacks(borrowed: Borrowed): Borrowed[] {
  const [otherLicense, noTeams] = [{ licenses: [...borrowed.licenses].reverse() }, { teams: [] }];
  const changes = [{}, borrowed.licenses.length > 1 && otherLicense, borrowed.teams.length > 0 && noTeams];
  return changes.flatMap((change) => (change ? { ...borrowed, ...change } : []));
}

export async function createAccount(first: Account, wanted: Borrowed): Promise<Birth> {
  const { known } = first;
  const refusals: string[] = [];
  for (const account of [first, first.assuming({ dialect: otherThan(first.quirks.dialect) })]) {
    for (const borrowed of fallbacks(wanted)) {
      const write = { sent: firstFields(known.address, borrowed) };
      const result = await account.send("create", write);
      const isThere = result.kind === "accepted" || (result.inDoubt && (await recognise(account, true)));
      if (isThere) known.quirks = account.quirks;
      else if (result.kind === "conflict")
        throw refusal(
          known.address,
          "it has an account that cannot be read, so not even an earlier probe's can be told from a person's",
        );
      const outcome = await account.outcomeOf(write, isThere ? { ...result, kind: "accepted" } : result);
      if (outcome.refusal !== undefined) {
        refusals.push(outcome.refusal);
        continue;
      }
      const isLesser = borrowed.licenses !== wanted.licenses || borrowed.teams !== wanted.teams;
      const detail = `the first licence or team that was tried is refused: ${refusals.at(-1)}`;
      const findings = isLesser ? [warning("create", detail, "Check the seats, and the team names in the files.")] : [];
      return { account, borrowed, findings, outcome };
    }
  }
  throw new Failure(
    `no account could be made, in either dialect. ${[...new Set(refusals)].join(". ")}`,
    "Check tenant.url, that SCIM is switched on, that a seat is free, and policy.licenses.",
  );
}

export async function createAgain(account: Account, borrowed: Borrowed): Promise<Finding> {
  const name = "create again";
  const write = { sent: firstFields(account.known.address, borrowed) };
  const result = await account.send("create", write);
  const { harmed } = await account.outcomeOf(
    { sent: {} },
    result.kind === "conflict" ? { ...result, kind: "accepted" } : result,
  );
  if (result.kind === "accepted")
    return failed(
      name,
      "a second create is accepted, so an apply could overwrite or double an account unseen",
      `Import everyone before the first apply. ${REPORT_IT}`,
    );
  if (harmed.length > 0)
    return failed(name, `a second create is refused, and yet changes ${harmed.join(", ")}`, REPORT_IT);
  if (result.kind === "conflict")
    return ok(name, "a second create is refused as a conflict, so existing accounts can be adopted");
  return warning(
    name,
    `a second create is refused, but not with 409: ${result.reason}`,
    "Import an existing account before you declare it.",
  );
}
