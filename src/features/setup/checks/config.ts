// The config, the user files and the state.
import { posix } from "node:path";
import { closest, didYouMean } from "../../../core/input/suggest.ts";
import { command } from "../../../lib/command-line.ts";
import { assertNoErrors } from "../../../lib/problem.ts";
import { count, people } from "../../../lib/text.ts";
import { WHY_AN_OWNER } from "../init/answers.ts";
import { commandFor } from "../init/tenants.ts";
import { fail, ok, orOk, type Results, warn } from "../result.ts";
import type { DoctorContext, SetupContext } from "./row.ts";

export function requireConfig({ config, configErrors, hasConfig, tenantName }: SetupContext): Results {
  assertNoErrors(configErrors);
  const { file, tenant, state, safety } = config;
  if (tenantName && !hasConfig) return fail(`there is no ${file}`, `Run ${commandFor(config, "init")} first.`);
  const findUrl = "Totango shows it under Settings > User Management > Totango Users > General Settings.";
  return [
    !tenant.url && fail("Totango's SCIM base URL is missing", `Give it with --url. ${findUrl}`),
    safety.protected.length === 0 &&
      fail("the owner of the Totango token is not named", `Give their address with --owner. ${WHY_AN_OWNER}`),
    !state.branch &&
      fail(
        "the workflows need a branch for the record of what was applied",
        `Set state.branch to totango-state in ${file}.`,
      ),
  ];
}

/** With errors in it, `doctor` does not get this far. */
export function checkConfig({ workspace, config }: DoctorContext): Results {
  return ok(workspace.exists ? `${config.file} is valid` : "there is none, so the defaults are used");
}

export function checkOtherTenants({ jobs, allJobs, top }: DoctorContext): Results {
  const others = allJobs.filter((job) => job.command === "apply" && !jobs.includes(job));
  return others.map(({ config }) =>
    ok(`${config} is another tenant's. To check it, run ${command("doctor --config", posix.join(top, config))}`),
  );
}

export function checkUserFiles({ workspace, config }: DoctorContext): Results {
  return ok(`${people(workspace.userFiles().users.size)} in ${config.users}/`);
}

/** A protected address with a typo protects nobody, and nothing else would say so. */
export async function checkProtection({ workspace, config, listing }: DoctorContext): Promise<Results> {
  const addresses = config.safety.protected;
  if (addresses.length === 0) {
    const remedy = `In ${config.file}, list the owner of the Totango token under safety.protected. ${WHY_AN_OWNER}`;
    return (workspace.isSandbox ? warn : fail)("no account is protected", remedy);
  }
  const snapshot = await workspace.snapshot().catch(() => undefined);
  const listed = await listing.catch(() => undefined);
  const sources = [workspace.uncheckedUserFiles(), snapshot?.state, listed];
  const known = new Set(sources.flatMap((source) => [...(source?.users.keys() ?? [])]));
  const sawTenant = listed !== undefined && !workspace.isSandbox;
  const places = sawTenant ? "the files, the state or Totango" : "the files or the state, and Totango was not read";
  const remedy = "Check it under safety.protected: it must be the address that they log in with.";
  const protectsNobody = sawTenant && !addresses.some((address) => known.has(address));
  const report = protectsNobody ? fail : warn;
  const unmatched = (address: string) =>
    report(
      `the protected address ${address} matches nobody in ${places}${didYouMean(closest(address, known))}`,
      remedy,
    );
  const results = addresses.filter((address) => !known.has(address)).map(unmatched);
  return orOk(results, `${count(addresses.length, "account")} cannot be deactivated or demoted`);
}

export async function checkState({ workspace, config }: DoctorContext): Promise<Results> {
  const { store } = await workspace.storage();
  const { state } = await workspace.snapshot();
  await store.checkAccess();
  const holder = await store.holder();
  if (holder)
    return warn(
      `${store.name} is locked by ${holder.who}`,
      `If that run has crashed, run ${commandFor(config, "unlock")}.`,
    );
  if (state.serial === 0) return ok(`there is none yet at ${store.name}; the first apply or import makes it`);
  return ok(`${store.name} records ${people(state.users.size)} (version ${state.serial})`);
}
