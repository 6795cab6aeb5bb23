// The probe's last step, which nothing may skip: deactivating the account, and seeing that it held.

import type { LiveUser } from "../../../../core/model/user.ts";
import { messageOf } from "../../../../lib/problem.ts";
import { type Account, CLOSE, type Known } from "../account.ts";
import { type Finding, failed, ok, warning } from "../finding.ts";
import { otherThan, recognise } from "./create.ts";
import { findInList } from "./reads.ts";

const NAME = "clean-up";

const isOff = (live: LiveUser | undefined) => !live || (live.fields.isActive === false && !live.flagsDisagree);

function mayBeActive(address: string, why: string): Finding {
  return failed(
    NAME,
    `${address} MAY STILL BE ACTIVE: ${why}`,
    "Look in Totango now, and disable it by hand if it is.",
  );
}

/** Returns why the deactivation was not accepted, if so. */
async function deactivate(account: Account): Promise<string | undefined> {
  const { ids, address } = account.known;
  let refusal: string | undefined;
  for (const id of ids.size > 1 ? [...ids] : [undefined]) {
    if (id) account.client.reader.ids.set(address, id);
    const result = await account.send("deactivate", CLOSE);
    if (result.kind !== "accepted") refusal = result.reason;
  }
  return refusal;
}

/** Returns why the account is not known to be closed, if so. */
async function whyOpen(account: Account, refusal: string | undefined): Promise<string | undefined> {
  const { address, hasReads } = account.known;
  const refused = refusal && `its deactivation failed: ${refusal}`;
  if (!hasReads) return refused;
  // One search that finds nobody is too little to go by.
  const live =
    (await account.lookUntil((seen) => isOff(seen) || refusal !== undefined)) ??
    (await findInList(account.client.reads, address)).live;
  if (!live) return refused || (account.known.live ? undefined : "the tenant has never shown it");
  if (isOff(live)) return undefined;
  if (live.flagsDisagree) return "of `isActive` and `active`, one still says so";
  return refused || (live.fields.isActive ? "the tenant still shows it so" : "the tenant does not show whether it is");
}

async function close(first: Account): Promise<Finding | undefined> {
  const { known } = first;
  const { address } = known;
  if (known.isOurs === "maybe" && !(await recognise(first, true)))
    return mayBeActive(
      address,
      "a create got no clear answer, and the tenant shows no account that is surely the probe's",
    );

  let why: string | undefined;
  for (const account of [first, first.assuming({ dialect: otherThan(first.quirks.dialect) })]) {
    const whyNow = await whyOpen(account, await deactivate(account)).catch(
      (cause) => `it could not be read back: ${messageOf(cause)}`,
    );
    why ??= whyNow;
    if (whyNow) continue;
    if (known.mayOpenLate)
      return mayBeActive(
        address,
        "it is deactivated, but an earlier write that opens it got no answer, and could yet land",
      );
    const { activeFlag } = first.quirks;
    if (activeFlag && known.hasReads) {
      const remedy = `Look at it in Totango. If it is not disabled there, \`activeFlag: ${activeFlag}\` is WRONG, and leavers would keep their access.`;
      return warning(NAME, `${address} is deactivated, going by \`${activeFlag}\` alone`, remedy);
    }
    if (known.hasReads) return ok(NAME, `${address} is deactivated`);
    return warning(
      NAME,
      `the deactivation of ${address} is accepted, but cannot be read back`,
      "Look in Totango: it should be disabled, and have no title.",
    );
  }
  return mayBeActive(address, why ?? "");
}

/** Undefined if the probe has no account to close. Never throws. */
export async function closeAccount(open: () => Promise<Account>, known: Known): Promise<Finding | undefined> {
  if (!known.isOurs) return undefined;
  return open()
    .then(close)
    .catch((cause) => (known.isOurs ? mayBeActive(known.address, messageOf(cause)) : undefined));
}
