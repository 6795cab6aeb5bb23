// The probe's last step, which nothing may skip: it deactivates the account, and checks that this worked.
import type { LiveUser } from "../../../../core/model/user.ts";
import { messageOf } from "../../../../lib/problem.ts";
import { type CheckResult, fail, ok, warn } from "../../result.ts";
import { type AccountState, DEACTIVATION, inOtherDialect, type ProbeAccount } from "../account.ts";
import { adoptEarlierAccount } from "./create.ts";
import { findInList } from "./lookups.ts";

const isInactive = (live: LiveUser | undefined) => !live || (live.fields.isActive === false && !live.flagsDisagree);

function mayBeActive(address: string, why: string): CheckResult {
  const remedy = "Look in Totango now, and disable it by hand if it is.";
  return fail(`${address} MAY STILL BE ACTIVE: ${why}`, remedy);
}

/** Returns why the deactivation was not accepted, if so. */
async function deactivate(account: ProbeAccount): Promise<string | undefined> {
  const { ids, address } = account.state;
  let refusal: string | undefined;
  for (const id of ids.size > 1 ? [...ids] : [undefined]) {
    if (id) account.client.reader.ids.set(address, id);
    const result = await account.send(DEACTIVATION);
    if (result.kind !== "accepted") refusal = result.reason;
  }
  return refusal;
}

/** Returns why the account is not known to be inactive, if so. */
async function whyStillActive(account: ProbeAccount, refusal: string | undefined): Promise<string | undefined> {
  const { address, hasReads } = account.state;
  const refused = refusal && `its deactivation failed: ${refusal}`;
  if (!hasReads) return refused;
  // One search that finds nobody is too little to go by.
  const live =
    (await account.readUntil((seen) => isInactive(seen) || refusal !== undefined)) ??
    (await findInList(account.client.reader, address)).live;
  if (!live) return refused || (account.state.live ? undefined : "Totango has never shown it");
  if (isInactive(live)) return undefined;
  if (live.flagsDisagree) return "of `isActive` and `active`, one still says so";
  return refused || (live.fields.isActive ? "Totango still shows it so" : "Totango does not show whether it is");
}

/** For an account whose last deactivation worked, as far as can be seen. */
function deactivatedFinding({ state, quirks: { activeFlag } }: ProbeAccount): CheckResult {
  const { address } = state;
  if (state.mayActivateLate)
    return mayBeActive(address, "it is deactivated, but an earlier activation got no answer, and could yet arrive");
  if (!state.hasReads) {
    const remedy = "Look in Totango: it should be disabled, and have no title.";
    return warn(`the deactivation of ${address} is accepted, but cannot be read back`, remedy);
  }
  if (!activeFlag) return ok(`${address} is deactivated`);
  const remedy = `Look at it in Totango. If it is not disabled there, \`activeFlag: ${activeFlag}\` is WRONG, and leavers would keep their access.`;
  return warn(`${address} is deactivated, going by \`${activeFlag}\` alone`, remedy);
}

async function deactivateAndVerify(first: ProbeAccount): Promise<CheckResult> {
  const { address, isOurs } = first.state;
  if (isOurs === "maybe" && !(await adoptEarlierAccount(first, true)))
    return mayBeActive(address, "a create got no clear answer, and no account is found that is surely the probe's");
  let firstReason = "";
  for (const account of [first, inOtherDialect(first)]) {
    const refusal = await deactivate(account);
    const why = await whyStillActive(account, refusal).catch((cause) => `it cannot be read back: ${messageOf(cause)}`);
    if (!why) return deactivatedFinding(account);
    firstReason ||= why;
  }
  return mayBeActive(address, firstReason);
}

/** Undefined if the probe has no account to deactivate. Never throws. */
export async function cleanUp(
  open: () => Promise<ProbeAccount>,
  state: AccountState,
): Promise<CheckResult | undefined> {
  if (!state.isOurs) return undefined;
  return open()
    .then(deactivateAndVerify)
    .catch((cause) => (state.isOurs ? mayBeActive(state.address, messageOf(cause)) : undefined));
}
