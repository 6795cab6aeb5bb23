// Which account the probe may write to.

import { readBySchema } from "../../../core/input/check.ts";
import { isIgnored } from "../../../core/model/ignore.ts";
import { type Fields, type LiveUser, sameInTenant } from "../../../core/model/user.ts";
import type { Workspace } from "../../../core/workspace/workspace.ts";
import { Failure } from "../../../lib/problem.ts";
import { cleanEmail, clip, digest } from "../../../lib/text.ts";

const CHOOSE_ANOTHER = "Give an address at your own domain that nobody uses, such as totango-probe@example.com.";

export function addressInUse(address: string, why: string): Failure {
  return new Failure(`the probe will not use ${address}: ${why}`, CHOOSE_ANOTHER);
}

/** Throws unless the address is nobody's, as far as the repository can tell. Makes no call. */
export async function throwawayAddress(written: string, workspace: Workspace): Promise<string> {
  const address = cleanEmail(written);
  if (!address || readBySchema("user", { userName: address }).problems.length > 0)
    throw new Failure(`--probe needs an email address, not \`${clip(written, 100)}\``, CHOOSE_ANOTHER);
  const { safety, file } = workspace.config;
  const users = [...workspace.userFiles().users.values()];
  const naming = users.filter((user) => [user.previously, user.fields.managerEmail].includes(address));
  const declared = workspace.userFiles().users.get(address) ?? naming[0];
  const { state } = await workspace.snapshot();
  const { owner } = await workspace.tenant();

  const [why] = [
    declared && `it is declared in ${declared.file}`,
    state.users.has(address) && "it is recorded in the state",
    safety.protected.includes(address) && `it is protected in ${file}`,
    isIgnored(workspace.config, address) && `it is under \`ignore\` in ${file}`,
    owner === address && "the credentials are its own",
  ].filter(Boolean);
  if (why) throw addressInUse(address, why);
  return address;
}

/** What tells a probe's account from a person's. There are two markers, since a tenant may hide or lose one. */
export function probeMarkers(address: string): Pick<Fields, "externalId" | "familyName"> {
  return { externalId: `gitops-probe-${digest(address).slice(0, 12)}`, familyName: "totango-gitops probe" };
}

export function isProbeAccount({ userName, fields }: LiveUser): boolean {
  const markers = probeMarkers(userName);
  const shown = (["externalId", "familyName"] as const).filter((field) => fields[field] !== undefined);
  return shown.length > 0 && shown.every((field) => sameInTenant(field, fields[field], markers[field]));
}
