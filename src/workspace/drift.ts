import type { Drift } from "../model/drift.ts";
import { findDrift } from "../plan/drift.ts";
import type { Workspace } from "./workspace.ts";

export async function driftOf(workspace: Workspace): Promise<Drift> {
  const { state } = await workspace.snapshot();
  const { reader } = await workspace.tenant();
  return findDrift(state, await reader.list(), workspace.config);
}
