// What was typed: two addresses, or two domains.
import { parseAddress } from "../../core/edit/people.ts";
import { readBySchema } from "../../core/input/check.ts";
import { Failure } from "../../lib/problem.ts";

export interface Renaming {
  from: string;
  to: string;
  isDomain: boolean;
}

function isAddress(userName: string): boolean {
  return !readBySchema("user", { userName }).problems.some(({ path }) => path[0] === "userName");
}

function readAddress(written: string): string {
  const address = parseAddress(written);
  // A file may have a star in its address, but whoever types one here means a whole domain.
  if (isAddress(address) && !address.startsWith("*@")) return address;
  const remedy = "Write one plain address, such as ana@example.com. To change a whole domain, use --domain.";
  throw new Failure(`\`${written}\` is not an email address`, remedy);
}

function readDomain(written: string): string {
  const domain = parseAddress(written).replace(/^\*?@/, "");
  if (isAddress(`name@${domain}`)) return domain;
  const remedy = "Write only what follows the @, such as example.com. To change one address, leave out --domain.";
  throw new Failure(`\`${written}\` is not a domain`, remedy);
}

export function readRenaming(oldName: string, newName: string, isDomain: boolean): Renaming {
  const read = isDomain ? readDomain : readAddress;
  const renaming = { from: read(oldName), to: read(newName), isDomain };
  if (renaming.from !== renaming.to) return renaming;
  throw new Failure(`both are ${renaming.to}`, "Give the old one, and then the new one. Letter case does not count.");
}

export const domainOf = (address: string) => address.slice(address.indexOf("@") + 1);

/** Undefined for an address that the renaming is not about, such as one at a subdomain. */
export function renamed(address: string, { from, to, isDomain }: Renaming): string | undefined {
  if (!isDomain) return address === from ? to : undefined;
  return address.endsWith(`@${from}`) ? address.slice(0, -from.length) + to : undefined;
}
