// Pull requests and workflow runs on a repository from origin.ts.
import { git } from "../process.ts";
import { identityOf, notePushes, publishHead } from "./pushes.ts";
import { example, runner, startAction } from "./runner.ts";

export function flow(w, hub) {
  hub.origin = w.bare;
  const main = () => hub.repository.default_branch;
  /** The merge queue, first in line first. */
  const queue = [];

  async function job(line, ref, event, payload, extra = {}) {
    notePushes(hub);
    const checkout = w.checkout(ref);
    const { env, written } = runner(hub, checkout.dir, event, payload, extra);
    return { ...(await checkout.run(line, env)), ...written() };
  }

  /** `details` is for `hub.pushed`. */
  function push(refspec, details) {
    notePushes(hub);
    w.git("push", "origin", refspec);
    notePushes(hub, details);
  }

  function commitAs(who, message) {
    w.git("add", "--all");
    w.git("commit", "--allow-empty", "-m", message, "--author", identityOf(hub.account(who)));
  }

  /** Does `work` on a commit, and comes back to the default branch. Returns the commit that it ended on. */
  function onCommit(commit, work) {
    w.git("checkout", "--detach", commit);
    work();
    const result = w.git("rev-parse", "HEAD");
    w.git("checkout", main());
    return result;
  }

  /** The head of a pull request, which the product may have pushed. */
  function fetchHead(number) {
    notePushes(hub);
    const { head, user } = hub.pull(number);
    if (user.login === hub.author.login) w.git("fetch", "origin", head.sha ?? head.ref);
    return head.sha ?? w.git("rev-parse", "FETCH_HEAD");
  }

  /** Makes a pull request's merge result as GitHub does, and gives its event and its check. */
  function check(number) {
    const head = fetchHead(number);
    const result = onCommit(main(), () => w.git("merge", "--no-ff", "-m", "Merge result", head));
    w.git("push", "--force", "origin", `${result}:refs/pull/${number}/merge`);
    const pull = hub.pull(number);
    pull.base.sha = w.git("rev-parse", main());
    const event = example("pull_request");
    const payload = { ...event, number, pull_request: { ...event.pull_request, ...structuredClone(pull) } };
    const noSecret = { TOTANGO_APP_TOKEN: "", GITHUB_REF: `refs/pull/${number}/merge` };
    const plan = (extra = {}, flags = "") =>
      job(`github plan${flags}`, result, "pull_request", payload, { ...noSecret, ...extra });
    return { payload, result, plan };
  }

  /** Moves a pull request's branch to where `work` ends, starting from its head. */
  function moveHead(number, work, { by = hub.pull(number).user, ...details } = {}) {
    const head = onCommit(fetchHead(number), work);
    push(`+${head}:refs/heads/${hub.pull(number).head.ref}`, { by, ...details });
    return check(number);
  }

  /** Opens a pull request, or pushes to it. */
  function propose(number, edit, { author = `author${number}`, branch = `pr-${number}`, by = undefined } = {}) {
    const commitEdit = () => {
      edit();
      commitAs(by ?? hub.pull(number)?.user ?? author, "Change people");
    };
    if (hub.pull(number)) return moveHead(number, commitEdit, { by });
    const base = { ref: main(), sha: w.git("rev-parse", main()) };
    const head = { ref: branch, sha: onCommit(main(), commitEdit) };
    push(`+${head.sha}:refs/heads/${branch}`, { by: by ?? author });
    publishHead(hub, hub.openPull({ number, by: author, head, base }));
    return check(number);
  }

  /** Starts the branch again from the default branch, with one commit. Its approvals then name that commit. */
  function forcePush(number, edit, { by = undefined } = {}) {
    const rewrite = () => {
      w.git("reset", "--hard", main());
      edit();
      commitAs(by ?? hub.pull(number).user, "Start again");
    };
    return moveHead(number, rewrite, { by });
  }

  /** GitHub's button, by merge or rebase. Its approvals then name the new head. */
  function updateBranch(number, { how = "merge", by = undefined } = {}) {
    const command = how === "rebase" ? ["rebase"] : ["merge", "--no-ff", "-m", `Merge branch '${main()}'`];
    return moveHead(number, () => w.git(...command, main()), { by, isUpdateBranch: true });
  }

  /** Puts a pull request on top of the present commit. Returns the commits that it added, newest first. */
  function land(number, head, how) {
    const before = w.git("rev-parse", "HEAD");
    if (how === "merge") w.git("merge", "--no-ff", "-m", `Merge pull request #${number}`, head);
    else if (how === "squash") {
      w.git("merge", "--squash", head);
      w.commit(`Change people (#${number})`);
    } else {
      for (const commit of w.git("rev-list", "--reverse", "--no-merges", `${before}..${head}`).split("\n")) {
        w.git("cherry-pick", "--no-commit", commit);
        w.git("commit", "--allow-empty", "--reuse-message", commit, "--date=2020-01-01T00:00:00Z");
      }
    }
    return w.git("rev-list", "--first-parent", `${before}..HEAD`).split("\n");
  }

  /** `how` is merge, squash or rebase. */
  function merge(number, { how = "merge", at = undefined, by = "merger" } = {}) {
    const landed = land(number, fetchHead(number), how);
    hub.merged(number, landed, { at, by });
    push(main(), { by, type: "pr_merge" });
    return landed[0];
  }

  /** Adds a pull request to the merge queue, behind those that are in it. */
  function enqueue(number, { how = "merge", by = "merger" } = {}) {
    const base = queue.at(-1)?.result ?? w.git("rev-parse", main());
    const head = fetchHead(number);
    const landed = [];
    const result = onCommit(base, () => landed.push(...land(number, head, how)));
    const ref = `refs/heads/gh-readonly-queue/${main()}/pr-${number}-${base}`;
    push(`+${result}:${ref}`, { by: "github-merge-queue[bot]" });
    hub.record(number, "added_to_merge_queue", by);
    const entry = { number, result, landed };
    queue.push(entry);

    const event = example("merge_group");
    const group = { head_sha: result, head_ref: ref, base_sha: base, base_ref: `refs/heads/${main()}` };
    const payload = { ...event, merge_group: { ...event.merge_group, ...group } };
    const noSecret = { TOTANGO_APP_TOKEN: "", GITHUB_REF: ref, GITHUB_SHA: result };
    return {
      payload,
      result,
      plan: (extra = {}, flags = "") =>
        job(`github plan${flags}`, result, "merge_group", payload, { ...noSecret, ...extra }),
      /** Merges it, with all that are ahead of it, in one push. */
      merge() {
        for (const each of queue.splice(0, queue.indexOf(entry) + 1)) hub.merged(each.number, each.landed, { by });
        w.git("merge", "--ff-only", result);
        push(main(), { by, type: "merge_queue_merge" });
        return result;
      },
      /** Takes it out of the queue, with all that are behind it. */
      leave: () => void queue.splice(queue.indexOf(entry)),
    };
  }

  function renameDefaultBranch(name) {
    notePushes(hub);
    git(w.bare, "branch", "--move", main(), name);
    w.git("branch", "--move", main(), name);
    hub.renamedDefaultBranch(name);
  }

  return {
    job,
    propose,
    check,
    forcePush,
    updateBranch,
    merge,
    enqueue,
    renameDefaultBranch,
    review(...details) {
      notePushes(hub);
      return hub.review(...details);
    },
    apply: (ref = main(), extra = {}) => job("github apply", ref, "push", example("push"), extra),
    /** A job through the built action, in a new checkout: see `startAction`. */
    action(inputs, { ref = main(), ...options } = {}) {
      notePushes(hub);
      return startAction(hub, w.checkout(ref), inputs, options);
    },
  };
}
