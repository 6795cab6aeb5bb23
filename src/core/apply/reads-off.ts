// A write that needs a read is held, unless the config says `tenant.reads: false`.

import type { State } from "../model/state.ts";
import type { Reader } from "../totango/reader.ts";

const LINE = "`tenant.reads: false`";
const RISK =
  "The risk with that line: a change can switch on an account that was disabled by hand, erase teams that no file names, or leave an earlier owner's teams, and rights that are given back by hand go unnoticed";

/** The tenant says that it has no list, and the state has nothing from one. Otherwise such an answer is an outage. */
export function lacksReads(reader: Reader, { otherAccounts }: State): boolean {
  return reader.hasReads() === false && !otherAccounts;
}

/** `advice` may name the line already. */
export function withReadsOffAdvice(advice: string): string {
  const line = advice.includes(LINE) ? [] : [`If this tenant can never show that, set ${LINE} in the config`];
  return [advice.replace(/\.$/, ""), ...line, RISK].filter(Boolean).join(". ");
}
