// Creates the account, or adopts the one that an earlier probe left.
import type { Fields } from "../../../../core/model/user.ts";
import { Failure } from "../../../../lib/problem.ts";
import { inOtherDialect, type ProbeAccount, type WriteOutcome } from "../account.ts";
import { addressInUse, isProbeAccount, probeMarkers } from "../address.ts";
import { failed, ok, type ProbeFinding, REPORT_IT, warning } from "../finding.ts";
import type { SampleValues } from "../sample-values.ts";

export function initialFields(address: string, { licenses, teams }: SampleValues): Fields {
  return {
    ...probeMarkers(address),
    givenName: "Throwaway",
    displayName: "Not a person",
    title: "Probe",
    license: licenses.slice(0, 1),
    ...(teams.length > 0 && { teams: teams.slice(0, 1) }),
    isAdmin: false,
    isActive: true,
  };
}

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
  const write = { sent: initialFields(state.address, samples) };
  const result = await account.send("create", write);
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
      const finding = warning("create", detail, "Check the seats, and the team names in the files.");
      return { account, samples, outcome, finding: samples === wanted ? undefined : finding };
    }
  }
  const remedy = "Check tenant.url, that SCIM is switched on, that a seat is free, and policy.licenses.";
  throw new Failure(`no account could be made, in either dialect. ${[...new Set(refusals)].join(". ")}`, remedy);
}

export async function createAgain(account: ProbeAccount, samples: SampleValues): Promise<ProbeFinding> {
  const name = "create again";
  const result = await account.send("create", { sent: initialFields(account.state.address, samples) });
  // A conflict is the expected answer, and the account is read after it as after any accepted write.
  const isConflict = result.kind === "conflict";
  const { sideEffects } = await account.outcomeOf({ sent: {} }, isConflict ? { ...result, kind: "accepted" } : result);
  if (result.kind === "accepted") {
    const detail = "a second create is accepted, so an apply could overwrite or duplicate an account";
    return failed(name, detail, `Import everyone before the first apply. ${REPORT_IT}`);
  }
  if (sideEffects.length > 0)
    return failed(name, `a second create is refused, and yet changes ${sideEffects.join(", ")}`, REPORT_IT);
  if (isConflict) return ok(name, "a second create is refused as a conflict, so existing accounts can be adopted");
  const remedy = "Import an existing account before you declare it.";
  return warning(name, `a second create is refused, but not with 409: ${result.reason}`, remedy);
}
