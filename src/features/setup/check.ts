import type { Check } from "./doctor/types.ts";

export type Verdict = Omit<Check, "name">;

export const ok = (detail: string): Verdict => ({ status: "ok", detail });
export const warn = (detail: string, remedy: string): Verdict => ({ status: "warning", detail, remedy });

/** A line for each finding, so that each has its own remedy; or, if there is none, one that says `allIsWell`. */
export function linesOf(name: string, findings: (Verdict | false | undefined)[], allIsWell: string): Check[] {
  const found = findings.filter((finding) => typeof finding === "object");
  return (found.length > 0 ? found : [ok(allIsWell)]).map((verdict) => ({ name, ...verdict }));
}
