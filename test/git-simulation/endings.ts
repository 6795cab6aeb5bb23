// How a history ends: people do what a red run asks of them, and some then make one last change to the config.
import { EXT } from "../support/world.ts";
import { addressOf, EDITS, NAMES, OWNER, userIn, withComment, withConfig, withUser } from "./edits.ts";
import { apply } from "./jobs.ts";
import { demand } from "./model/violation.ts";
import * as people from "./people.ts";
import { openTenant, rightsIn } from "./world.ts";

function mergeApproved(world, files) {
  const pull = people.openPull(world, files);
  people.review(world, pull, "rita");
  people.merge(world, pull, "merge");
}

/** Everyone's file is proposed again, less what only a person can settle. */
function remedied(world) {
  let files = withUser(world.main.files, OWNER, { isAdmin: true, isActive: undefined, endsOn: undefined });
  for (const name of [...NAMES, OWNER]) {
    const user = userIn(files, name);
    if (!user) continue;
    if (user.previously) files = withUser(files, name, { previously: undefined });
    // With no record, an account that is disabled may have been locked by hand.
    const isDisabled = world.tenant.accounts.get(user.userName)?.[EXT].isActive === false;
    files = isDisabled && world.model.hasLostState() ? EDITS.deactivate(files, name, world) : withComment(files, name);
  }
  return files;
}

/** Rule 4: every red run has a way out. */
export async function findWayOut(world) {
  if (world.lastApply.code === 0) return;
  mergeApproved(world, remedied(world));
  const options = { refresh: world.model.hasLostState() };
  const { all, isBlocked } = await apply(world, options);
  const token = isBlocked && /approve: "?(\w{12})/.exec(all)?.[1];
  if (token) {
    const files = withConfig(world.main.files, ({ safety }) => Object.assign(safety, { approve: token }));
    people.pushDirectly(world, files);
    await apply(world, options);
  }
  demand(world.lastApply.code === 0, "the run is still red after every remedy");
}

function pushUnseen(world, files) {
  world.log(`direct push, and APPLY: ${people.describeChange(world.main.files, files)}`);
  people.moveMain(world, people.commitOn(world, world.main, files, "al"), "push", "al");
}

/** Rule 3: foreign is not new. Returns the exit code, and the rights in the other tenant afterwards. */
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

  async approvalIsSwitchedOff(world) {
    if (!people.configOf(world).safety.requireApproval) return;
    const files = withConfig(world.main.files, ({ safety }) => Object.assign(safety, { requireApproval: false }));
    pushUnseen(world, withUser(files, "intruder", {}));
    const { code } = await world.job("apply");
    const isHeld = !world.tenant.accounts.has(addressOf("intruder"));
    demand(code === 1 && isHeld, "requireApproval was switched off with no approval");
  },
};
