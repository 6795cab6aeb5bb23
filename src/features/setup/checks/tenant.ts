// Whether Totango takes the credentials, and what it shows.
import { FIELDS } from "../../../core/model/user.ts";
import { loadSettings } from "../../../core/workspace/settings.ts";
import { connect, realAccess } from "../../../core/workspace/tenant.ts";
import { count, listOf } from "../../../lib/text.ts";
import { commandFor } from "../init/tenants.ts";
import { fail, NOT_RUN, ok, type Results, skip, warn } from "../result.ts";
import type { DoctorContext, SetupContext } from "./row.ts";
import { isTokenStored } from "./secret.ts";

export const NO_TOKEN = "there is no Totango token";
export const GIVE_TOKEN = "Set TOTANGO_APP_TOKEN, or run this in a terminal to be asked for it.";

/** Looks the owner up, which tests the token. A typo in their address would leave the real owner unprotected. */
export async function requireToken(context: SetupContext): Promise<Results> {
  const { config, configErrors, totangoToken, github } = context;
  // Nobody can read it back from GitHub, and a lost deploy key must not wait for it.
  if (!totangoToken) return !(github && (await isTokenStored({ ...context, github }))) && fail(NO_TOKEN, GIVE_TOKEN);
  if (!config.tenant.url || !config.tenant.reads || configErrors.length > 0) return [];
  const tenant = await connect({ ...loadSettings({}), config }, new AbortController());
  const addresses = config.safety.protected;
  try {
    await tenant.reader.page(1);
    for (const address of addresses) if (await tenant.reader.find(address)) return [];
  } finally {
    await tenant.close();
  }
  const remedy = "Give the address that the token's owner logs in with, by --owner or under safety.protected.";
  return addresses.length > 0 && fail(`Totango has no account for ${listOf(addresses)}`, remedy);
}

export async function checkCredentials({ workspace, signedIn }: DoctorContext): Promise<Results> {
  await signedIn;
  return ok(workspace.isSandbox ? "the sandbox's own" : `${realAccess(workspace).credentials.variable} is set`);
}

export async function checkReads({ signedIn, listing }: DoctorContext): Promise<Results> {
  try {
    await signedIn;
  } catch {
    return NOT_RUN;
  }
  const listed = await listing;
  if (!listed) return skip("tenant.reads is false, so the credentials were not tested");
  return ok(`Totango accepts the credentials, and lists ${count(listed.users.size, "account")}`);
}

export async function checkFields({ config, listing }: DoctorContext): Promise<Results> {
  if (!config.tenant.reads) return skip("tenant.reads is false");
  const listed = await listing.catch(() => undefined);
  if (!listed) return NOT_RUN;
  const { users, visible } = listed;
  if (users.size === 0) return skip("Totango lists nobody, so its fields cannot be checked");
  const hidden = FIELDS.filter((field) => !visible.has(field));
  const shown = `visible: ${FIELDS.filter((field) => visible.has(field)).join(", ") || "none"}`;
  if (hidden.length === 0) return ok(shown);
  const remedy = `That is fine if nobody has a value there. To find out whether Totango hides them, run ${commandFor(config, "doctor --probe totango-probe@example.com")}.`;
  return warn(`${shown}; no account shows: ${hidden.join(", ")}`, remedy);
}
