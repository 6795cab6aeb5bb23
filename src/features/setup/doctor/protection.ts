// A protected address with a slip in it protects nobody, and nothing else would ever say so.
import { closest, didYouMean } from "../../../core/input/suggest.ts";
import type { Listing } from "../../../core/model/user.ts";
import type { Workspace } from "../../../core/workspace/workspace.ts";
import { count } from "../../../lib/text.ts";
import { linesOf, warn } from "../check.ts";
import type { Check } from "./types.ts";

async function knownAddresses(workspace: Workspace, listing: Listing | undefined): Promise<Set<string>> {
  const recorded = await workspace.snapshot().then(
    ({ state }) => state.users.keys(),
    () => [],
  );
  return new Set([...workspace.uncheckedUserFiles().users.keys(), ...recorded, ...(listing?.users.keys() ?? [])]);
}

/** `listing` is missing if the tenant could not be read. */
export async function checkProtection(workspace: Workspace, listing: Listing | undefined): Promise<Check[]> {
  const addresses = workspace.config.safety.protected;
  const known = await knownAddresses(workspace, listing);
  const sawTenant = listing !== undefined && !workspace.isSandbox;
  const places = sawTenant ? "the files, the state or Totango" : "the files or the state, and Totango was not read";
  const findings = [
    addresses.length === 0 &&
      warn(
        "no account is protected",
        "List the owner of the token under safety.protected: their token stops working if they are deactivated.",
      ),
    ...addresses
      .filter((address) => !known.has(address))
      .map((address) =>
        warn(
          `the protected address ${address} matches nobody in ${places}${didYouMean(closest(address, known))}`,
          "Check it under safety.protected: it must be the address that they log in with.",
        ),
      ),
  ];
  return linesOf("protection", findings, `${count(addresses.length, "account")} cannot be deactivated or demoted`);
}
