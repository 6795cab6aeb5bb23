// A repository whose people have been applied once, with GitHub's stand-in beside it.
import { expect } from "vitest";
import { flow, startGitHub } from "../support/github.ts";
import { repository } from "../support/origin.ts";

export async function company(options = {}) {
  const [w, hub] = [await repository({ users: { ana: {}, bo: {} }, ...options }), await startGitHub()];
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
    /** The scheduled apply of some day. */
    nightly: (day) => actions.job(`github apply --today ${day}`, "main", "schedule", {}),
  };
}
