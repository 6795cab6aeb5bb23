// Creates the account, or adopts the one that an earlier probe left.
import { Failure } from "../../../../lib/problem.ts";
import { fail, ok, warn } from "../../result.ts";
import { inOtherDialect, type ProbeAccount, type WriteOutcome } from "../account.ts";
import { addressInUse, isProbeAccount } from "../address.ts";
import { type ProbeFinding, type ProbeResult, REPORT_IT } from "../finding.ts";
import { initialFields, type SampleValues } from "../sample-values.ts";

export interface CreateResult {
  account: ProbeAccount;
  /** Without what the tenant refused. */
  samples: SampleValues;
  finding?: ProbeFinding;
  /** Missing if the account is an earlier probe's. */
  outcome?: WriteOutcome;
}

/** Takes the account for ours if it has the probe's markers, and throws if it is someone else's. */
export async function adoptEarlierAccount(account: ProbeAccount, isExpected = false): Promise<boolean> {
  const { state } = account;
  const live = state.hasReads ? await account.readUntil((found) => found !== undefined || !isExpected) : undefined;
  if (!live) return false;
  state.isOurs = isProbeAccount(live);
  if (!state.isOurs) throw addressInUse(state.address, "it has an account, which no probe made");
  state.live = live;
  return true;
}

/** A refusal may be about a licence with no seat left, or a team that does not exist, and not about the dialect. */
function fallbacks(samples: SampleValues): SampleValues[] {
  const otherLicense = samples.licenses.length > 1 && { ...samples, licenses: samples.licenses.toReversed() };
  const noTeams = samples.teams.length > 0 && { ...samples, teams: [] };
  return [otherLicense, noTeams].filter((fallback) => fallback !== false);
}

async function tryCreate(account: ProbeAccount, samples: SampleValues): Promise<WriteOutcome> {
  const { state } = account;
  const write = { call: "create" as const, fields: initialFields(state.address, samples) };
  const result = await account.send(write);
  if (result.kind === "accepted" || (result.isOutcomeUnknown && (await adoptEarlierAccount(account, true)))) {
    state.quirks = account.quirks;
    return account.outcomeOf(write, { ...result, kind: "accepted" });
  }
  if (result.kind !== "conflict") return account.outcomeOf(write, result);
  throw addressInUse(state.address, "it has an account that cannot be read, and so may be a person's");
}

export async function createAccount(first: ProbeAccount, wanted: SampleValues): Promise<CreateResult> {
  const refusals: string[] = [];
  for (const account of [first, inOtherDialect(first)]) {
    for (const samples of [wanted, ...fallbacks(wanted)]) {
      const outcome = await tryCreate(account, samples);
      if (outcome.refusal !== undefined) {
        refusals.push(outcome.refusal);
        continue;
      }
      const detail = `the first licence or team that was tried is refused: ${refusals.at(-1)}`;
      const finding = { name: "create", ...warn(detail, "Check the seats, and the team names in the files.") };
      return { account, samples, outcome, finding: samples === wanted ? undefined : finding };
    }
  }
  const remedy = "Check tenant.url, that SCIM is switched on, that a seat is free, and policy.licenses.";
  throw new Failure(`no account could be made, in either dialect. ${[...new Set(refusals)].join(". ")}`, remedy);
}

export async function createAgain(account: ProbeAccount, samples: SampleValues): Promise<ProbeResult> {
  const result = await account.send({ call: "create", fields: initialFields(account.state.address, samples) });
  // A conflict is the expected answer, and the account is read after it as after any accepted write.
  const isConflict = result.kind === "conflict";
  const noChange = { call: "patch" as const, fields: {} };
  const { sideEffects } = await account.outcomeOf(noChange, isConflict ? { ...result, kind: "accepted" } : result);
  if (result.kind === "accepted") {
    const detail = "a second create is accepted, so an apply could overwrite or duplicate an account";
    return fail(detail, `Import everyone before the first apply. ${REPORT_IT}`);
  }
  if (sideEffects.length > 0)
    return fail(`a second create is refused, and yet changes ${sideEffects.join(", ")}`, REPORT_IT);
  if (isConflict) return ok("a second create is refused as a conflict, so existing accounts can be adopted");
  const remedy = "Import an existing account before you declare it.";
  return warn(`a second create is refused, but not with 409: ${result.reason}`, remedy);
}
