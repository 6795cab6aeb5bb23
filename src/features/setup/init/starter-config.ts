// The config that `init` writes.
import { stringify } from "yaml";
import { editYaml } from "../../../core/edit/yaml.ts";
import type { Config } from "../../../core/model/config.ts";
import { readAsset } from "../../../lib/bundle.ts";
import { Failure } from "../../../lib/problem.ts";
import { machineZone } from "../../../lib/time-zone.ts";
import { type InitAnswers, WHY_AN_OWNER } from "./answers.ts";
import { flowList } from "./workflows.ts";

export function starterConfig({ url, owner, timezone = machineZone() }: InitAnswers, isSolo: boolean): string {
  return readAsset("templates/totango.yaml")
    .replace(/# tenant:\n# {3}url: .*/, (unset) => (url ? `tenant:\n  ${stringify({ url }).trim()}` : unset))
    .replace("protected: []", (unset) => (owner ? `protected: ${flowList(owner)}` : unset))
    .replace("requireApproval: true", `requireApproval: ${!isSolo}`)
    .replace("timezone: UTC", `timezone: ${timezone}`);
}

/** People and a state of its own. The same team runs it, so its alerts go to the same people. */
export function forSecondTenant(starter: string, tenantName: string, { state, alerts }: Config): string {
  const edits = [
    { path: ["state", "branch"], value: state.branch ?? "totango-state" },
    { path: ["state", "file"], value: `${tenantName}.state.json` },
    { path: ["alerts", "assignees"], value: alerts.assignees },
  ];
  return editYaml(starter.replace(/^state:/m, `users: users-${tenantName}\n\n$&`), "", edits);
}

export function assertHasOwner({ url, owner }: InitAnswers): void {
  if (!url || owner) return;
  const remedy = `Add --owner with the address of the person whose token this tool will use. ${WHY_AN_OWNER}`;
  throw new Failure("--url needs --owner too", remedy);
}
