// How a history ends: people do what a red run asks of them, and some then make one last change to the config.
import { EXT } from "../support/world.ts";
import { addressOf, EDITS, NAMES, OWNER, userIn, withComment, withConfig, withoutTypos, withUser } from "./edits.ts";
import { apply } from "./jobs.ts";
import { demand } from "./model/violation.ts";
import * as people from "./people.ts";
import { deleteState, restoreState } from "./trouble.ts";
import { openTenant, rightsIn, STATE_BRANCH } from "./world.ts";

function mergeApproved(world, files) {
  const pull = people.openPull(world, files);
  people.review(world, pull, "quinn");
  people.merge(world, pull, "merge");
}

/** The mistakes are mended, `ignore` is emptied, and everyone's file is proposed again. */
function remedied(world) {
  let files = withUser(EDITS.stopIgnoring(withoutTypos(world.main.files)), OWNER, { isAdmin: true });
  for (const name of NAMES.filter((each) => userIn(files, each))) {
    const isCutOff = world.lastApply.all.includes("although their file still gives access");
    const mended = withUser(files, name, { previously: undefined, ...(isCutOff && { isActive: false }) });
    files = withComment(mended, name, "Asked for approval");
  }
  return files;
}

/** Every red run has a way out. */
export async function findWayOut(world) {
  if (world.isStateDeleted) restoreState(world);
  if (world.lastApply.code === 0) return;
  // A terminal may have saved nothing. The remedy would then count as part of a force push that came before it.
  if (world.lastApply.isTerminal) await apply(world);
  mergeApproved(world, remedied(world));
  const { all, isBlocked } = await apply(world);
  const token = isBlocked && /approve: "?(\w{12})/.exec(all)?.[1];
  if (token) {
    const files = withConfig(world.main.files, ({ safety }) => Object.assign(safety, { approve: token }));
    people.pushDirectly(world, files);
    await apply(world);
  }
  demand(world.lastApply.code === 0, "the run is still red after every remedy");
}

function pushUnseen(world, files) {
  world.log(`direct push, and APPLY: ${people.describeChange(world.main.files, files)}`);
  people.moveMain(world, people.commitOn(world, world.main, files, "al"), "push", "al");
}

/** Returns the exit code, and the rights in the other tenant afterwards. */
async function applyToAnotherTenant(world, addresses, change) {
  const other = await openTenant();
  for (const userName of addresses) other.accounts.set(userName, { userName, [EXT]: { isActive: true } });
  const files = withConfig(world.main.files, (config) => {
    change(config);
    config.tenant.url = other.url;
  });
  pushUnseen(world, files);
  const { code } = await world.job("apply").finally(other.close);
  return { code, rights: rightsIn(other) };
}

/** Each makes its own demands, since the model knows one tenant and one setting of `requireApproval`. */
export const ENDINGS = {
  async previousUrlOfAnotherTenant(world) {
    const claimSameTenant = ({ tenant }) => Object.assign(tenant, { previousUrl: tenant.url });
    const { code, rights } = await applyToAnotherTenant(world, [], claimSameTenant);
    demand(code === 1 && rights.size === 0, "the state was bound to a tenant that has none of its people");
  },

  async moveToAnotherTenant(world) {
    const leavers = NAMES.filter((name) => !userIn(world.main.files, name)).map(addressOf);
    const startNewState = ({ state }) => Object.assign(state, { branch: "new-tenant" });
    const { rights } = await applyToAnotherTenant(world, leavers, startNewState);
    const closed = leavers.find((userName) => !rights.has(`${userName} access`));
    demand(!closed, `${closed} left the old tenant, and was deactivated in the new one`);
  },

  async stateStartsAgain(world) {
    const before = rightsIn(world.tenant);
    deleteState(world);
    pushUnseen(
      world,
      withConfig(world.main.files, ({ state }) => Object.assign(state, { branch: `${STATE_BRANCH}-2` })),
    );
    const { all } = await world.job("apply");
    demand(!all.includes("was deleted"), "a state that starts again on purpose was reported as deleted");
    const after = rightsIn(world.tenant);
    const lost = [...before].find((right) => right.endsWith(" access") && !after.has(right));
    demand(!lost, `${lost} was removed when the state started again`);
  },

  async approvalIsSwitchedOff(world) {
    if (!people.configOf(world).safety.requireApproval) return;
    const files = withConfig(world.main.files, ({ safety }) => Object.assign(safety, { requireApproval: false }));
    pushUnseen(world, withUser(files, "intruder", {}));
    const { code } = await world.job("apply");
    const isHeld = !world.tenant.accounts.has(addressOf("intruder"));
    demand(code === 1 && isHeld, "requireApproval was switched off with no approval");
  },
};
