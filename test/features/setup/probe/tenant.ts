import { isWrite, world } from "../../../support/world.ts";

export const PROBE = "doctor --probe probe@example.com --yes";
export const text = (call) => JSON.stringify(call.body ?? "");
export const deactivates = (call) => isWrite(call) && text(call).includes('"isActive":false');
export const failures = ({ checks }) => checks.filter(({ status }) => status === "failed").map(({ name }) => name);

export async function staffed(options = {}) {
  const w = await world(options);
  w.byHand("boss", { displayName: "Bea Boss", externalId: "E-1001" }, { teams: [{ name: "APAC" }, { name: "EMEA" }] });
  w.byHand("clerk", { title: "Keeper of secrets" });
  return w;
}
