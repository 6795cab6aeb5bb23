// Keeps the sandbox's accounts between runs: one line for each write, so that a killed run loses none.
import { appendFileSync, existsSync, readFileSync } from "node:fs";
import { isRecord, tryJson } from "../../lib/text.ts";
import type { StoredAccount } from "./contract.ts";
import type { SandboxOptions } from "./sandbox.ts";

export function openJournal(file: string): Pick<SandboxOptions, "accounts" | "onWrite"> {
  const lines = existsSync(file) ? readFileSync(file, "utf8").split("\n") : [];
  const written = lines.map(tryJson).filter(isRecord) as unknown as StoredAccount[];
  return {
    accounts: new Map(written.map((account) => [account.userName, account])),
    onWrite: (account) => appendFileSync(file, `\n${JSON.stringify(account)}`),
  };
}
