// The config, the user files and the state.
import { valueAt } from "../../../core/edit/yaml.ts";
import { closest, didYouMean } from "../../../core/input/suggest.ts";
import { parseYaml } from "../../../core/input/yaml.ts";
import { command } from "../../../lib/command-line.ts";
import { assertNoErrors } from "../../../lib/problem.ts";
import { count, people } from "../../../lib/text.ts";
import type { InitContext } from "../init/inspect.ts";
import { asArray } from "../init/workflows.ts";
import { fail, ok, orOk, type Results, warn } from "../result.ts";
import type { DoctorContext, SetupContext } from "./row.ts";

export const REQUIRE_APPROVAL = ["safety", "requireApproval"];

export function isSet({ configText, config }: InitContext, path: string[]): boolean {
  return asArray(valueAt(parseYaml(configText, config.file).data, path)).length > 0;
}

/** Undefined if the config does not say. */
export function writtenRequireApproval(context: InitContext): boolean | undefined {
  return isSet(context, REQUIRE_APPROVAL) ? context.config.safety.requireApproval : undefined;
}

export function requireConfig(context: SetupContext): Results {
  assertNoErrors(context.configErrors);
  const { file, tenant, state } = context.config;
  const giveUrl = context.hasConfig ? `Set tenant.url in ${file}.` : "Give it with --url.";
  const findUrl = "Totango shows it under Settings > User Management > Totango Users > General Settings.";
  const isContradicted = context.isSolo && writtenRequireApproval(context);
  return [
    !tenant.url && fail("Totango's SCIM base URL is missing", `${giveUrl} ${findUrl}`),
    !state.branch &&
      fail(
        "the workflows need a branch for the record of what was applied",
        `Set state.branch to totango-state in ${file}.`,
      ),
    isContradicted &&
      fail(
        `--solo contradicts \`requireApproval: true\` in ${file}`,
        "Leave out --solo. Or set that to false, and set the ruleset's required approvals to 0 if it exists.",
      ),
  ];
}

/** With errors in it, `doctor` does not get this far. */
export function checkConfig({ workspace, config }: DoctorContext): Results {
  return ok(workspace.exists ? `${config.file} is valid` : "there is none, so the defaults are used");
}

export function checkUserFiles({ workspace, config }: DoctorContext): Results {
  return ok(`${people(workspace.userFiles().users.size)} in ${config.users}/`);
}

/** A protected address with a typo protects nobody, and nothing else would say so. */
export async function checkProtection({ workspace, config, listing }: DoctorContext): Promise<Results> {
  const addresses = config.safety.protected;
  if (addresses.length === 0) {
    const remedy = "List the token's owner under safety.protected: the token stops working if they are deactivated.";
    return warn("no account is protected", remedy);
  }
  const snapshot = await workspace.snapshot().catch(() => undefined);
  const listed = await listing.catch(() => undefined);
  const sources = [workspace.uncheckedUserFiles(), snapshot?.state, listed];
  const known = new Set(sources.flatMap((source) => [...(source?.users.keys() ?? [])]));
  const sawTenant = listed !== undefined && !workspace.isSandbox;
  const places = sawTenant ? "the files, the state or Totango" : "the files or the state, and Totango was not read";
  const remedy = "Check it under safety.protected: it must be the address that they log in with.";
  const unmatched = (address: string) =>
    warn(`the protected address ${address} matches nobody in ${places}${didYouMean(closest(address, known))}`, remedy);
  const results = addresses.filter((address) => !known.has(address)).map(unmatched);
  return orOk(results, `${count(addresses.length, "account")} cannot be deactivated or demoted`);
}

export async function checkState({ workspace }: DoctorContext): Promise<Results> {
  const { store } = await workspace.storage();
  const { state } = await workspace.snapshot();
  await store.checkAccess();
  const holder = await store.holder();
  if (holder)
    return warn(`${store.name} is locked by ${holder.who}`, `If that run has crashed, run ${command("unlock")}.`);
  if (state.serial === 0) return ok(`there is none yet at ${store.name}; the first apply or import makes it`);
  return ok(`${store.name} records ${people(state.users.size)} (version ${state.serial})`);
}
