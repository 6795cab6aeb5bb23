// A repository whose people have been applied once, with GitHub's stand-in beside it.
import { expect } from "vitest";
import { flow, startGitHub } from "../support/github.ts";
import { ON_BRANCH, repository } from "../support/origin.ts";

export async function company(options = {}) {
  const w = await repository({ users: { ana: {}, bo: {} }, ...options });
  const hub = await startGitHub();
  const actions = flow(w, hub);
  const first = await actions.apply();
  expect(first.code, first.all).toBe(0);
  w.calls.length = 0;
  return {
    w,
    hub,
    ...actions,
    bodies: (number) => hub.commentsOn(number).map(({ body }) => body),
    /** Opens a pull request, has rita approve it, and merges it. */
    approved(number, edit, how = {}) {
      actions.propose(number, edit);
      actions.review(number, "rita");
      return actions.merge(number, how);
    },
    direct(edit) {
      edit();
      return w.push();
    },
    /** Moves the default branch back to a commit. */
    rewind(commit) {
      w.git("reset", "--hard", commit);
      w.git("push", "--force", "origin", "HEAD");
    },
    /** Adds a comment line to someone's file. */
    touch: (name) => w.write(`users/${name}.yaml`, `${w.read(`users/${name}.yaml`)}# Seen\n`),
    /** What people have in Totango, as lines such as "ana: admin". */
    rights: (...people) =>
      people.map((name) => {
        const { isActive, isAdmin } = w.live(name) ?? {};
        return `${name}: ${isActive ? (isAdmin ? "admin" : "access") : "none"}`;
      }),
    /** The scheduled apply of some day. */
    nightly: (day) => actions.job(`github apply --today ${day}`, hub.repository.default_branch, "schedule", {}),
  };
}

export const BOUND = { ...ON_BRANCH, safety: { requireApproval: true } };

/** The same, with approval required from the second commit on. */
export async function bound({ config = {}, users = { ana: {}, bo: {} } } = {}) {
  const c = await company({ config, users });
  c.direct(() => c.w.config({ ...BOUND, ...config }));
  return c;
}
