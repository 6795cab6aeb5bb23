// A stand-in for the few GitHub endpoints in use, and a runner's variables.
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import express from "express";
import { onTestFinished } from "vitest";
import { git, temporaryFolder } from "./process.ts";

const EXAMPLES = createRequire(import.meta.url)("@octokit/webhooks-examples");
const BOT = { login: "github-actions[bot]", type: "Bot" };
const PAGE_SIZE = 3;

export const example = (event) => structuredClone(EXAMPLES.find(({ name }) => name === event).examples[0]);

function sendPage(request, response, items) {
  const page = Number(request.query.page ?? 1);
  const next = `http://${request.headers.host}${request.baseUrl}${request.path}?page=${page + 1}`;
  if (items.length > page * PAGE_SIZE) response.set("link", `<${next}>; rel="next"`);
  response.json(items.slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE));
}

function routes(hub) {
  const find = (items, key, id) => items.find((item) => item[key] === Number(id));
  return express
    .Router()
    .get("/issues/:number/comments", (request, response) =>
      sendPage(request, response, hub.commentsOn(Number(request.params.number))),
    )
    .post("/issues/:number/comments", ({ params, body }, response) =>
      response.status(201).json(hub.comment(Number(params.number), body.body, hub.author)),
    )
    .patch("/issues/comments/:id", ({ params, body }, response) =>
      response.json(Object.assign(find(hub.comments, "id", params.id), body)),
    )
    .get("/pulls/:number", ({ params }, response) => response.json(find(hub.pulls, "number", params.number)))
    .get("/pulls/:number/reviews", (request, response) =>
      sendPage(
        request,
        response,
        hub.reviews.filter(({ pull }) => pull === Number(request.params.number)),
      ),
    )
    .get("/commits/:sha/pulls", ({ params: { sha } }, response) => {
      const pulls = hub.pulls.filter((pull) => pull.merge_commit_sha === sha || pull.landed?.includes(sha));
      // The list has less of each pull request than asking for one does.
      response.json(pulls.map(({ merged_by: _, ...pull }) => pull));
    })
    .get("/issues", (request, response) =>
      sendPage(
        request,
        response,
        hub.issues.filter(({ state }) => state === "open"),
      ),
    )
    .post("/issues", ({ body }, response) => {
      hub.issues.push({ ...body, number: 100 + hub.issues.length, state: "open", user: hub.author });
      response.status(201).json(hub.issues.at(-1));
    })
    .patch("/issues/:number", ({ params, body }, response) =>
      response.json(Object.assign(find(hub.issues, "number", params.number), body)),
    );
}

export async function startGitHub() {
  const hub = {
    comments: [],
    issues: [],
    pulls: [],
    reviews: [],
    author: BOT,
    /** The status that every write gets, if set. */
    refusesWrites: 0,
    commentsOn: (number) => hub.comments.filter(({ issue }) => issue === number),
    comment(issue, body, user) {
      hub.comments.push({ id: hub.comments.length + 1, issue, body, user });
      return hub.comments.at(-1);
    },
  };
  // A test can add the endpoints that only it needs, or take one over.
  const router = express.Router();
  const server = express()
    .use(express.json({ limit: "5mb" }))
    .use(({ method, headers, body }, response, next) => {
      if (headers.authorization !== "token hub-token") response.status(401).json({ message: "Bad credentials" });
      else if (method !== "GET" && hub.refusesWrites)
        response.status(hub.refusesWrites).json({ message: "Resource not accessible by integration" });
      else if (body.body?.length > 65_536) response.status(422).json({ message: "Body is too long" });
      else next();
    })
    .get("/user", (_, response) => response.status(hub.author === BOT ? 403 : 200).json(hub.author))
    .use("/repos/example/people", router, routes(hub))
    .listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => server.close().closeAllConnections());
  return Object.assign(hub, { router, url: `http://127.0.0.1:${server.address().port}` });
}

let lastRunId = 1000;

/** The variables of one job, and the files that it writes to. */
export function runner(hub, workspace, event, payload, extra = {}) {
  const folder = temporaryFolder();
  const file = (name, content = "") => {
    writeFileSync(join(folder, name), content);
    return join(folder, name);
  };
  const env = {
    GITHUB_EVENT_NAME: event,
    GITHUB_EVENT_PATH: file(
      "event.json",
      JSON.stringify({ ...payload, repository: { ...payload.repository, default_branch: "main" } }),
    ),
    GITHUB_STEP_SUMMARY: file("summary"),
    GITHUB_OUTPUT: file("output"),
    GITHUB_REPOSITORY: "example/people",
    GITHUB_REF: "refs/heads/main",
    GITHUB_ACTOR: "merger",
    GITHUB_RUN_ID: String(++lastRunId),
    GITHUB_API_URL: hub.url,
    GITHUB_SERVER_URL: "https://github.example.com",
    GITHUB_WORKSPACE: workspace,
    GITHUB_TOKEN: "hub-token",
    ...extra,
  };
  const written = () => ({
    summary: readFileSync(env.GITHUB_STEP_SUMMARY, "utf8"),
    outputs: Object.fromEntries(
      readFileSync(env.GITHUB_OUTPUT, "utf8")
        .split("\n")
        .filter(Boolean)
        .map((line) => line.split("=")),
    ),
  });
  return { env, written };
}

/** Pull requests and workflow runs on a repository from origin.ts. */
export function flow(w, hub) {
  async function job(line, ref, event, payload, extra = {}) {
    const checkout = w.checkout(ref);
    const { env, written } = runner(hub, checkout.dir, event, payload, extra);
    return { ...(await checkout.run(line, env)), ...written() };
  }

  /** Opens a pull request, or pushes to it, and makes its merge result as GitHub does. */
  function propose(number, edit, { author = `author${number}`, branch = `pr-${number}` } = {}) {
    let pull = hub.pulls.find((candidate) => candidate.number === number);
    w.git("checkout", ...(pull ? [] : ["-b"]), `pr-${number}`);
    edit();
    const head = w.push();
    w.git("checkout", "--detach", "main");
    w.git("merge", "--no-ff", "-m", "Merge result", head);
    w.git("push", "--force", "origin", `HEAD:refs/pull/${number}/merge`);
    const result = w.git("rev-parse", "HEAD");
    w.git("checkout", "main");
    if (!pull) {
      pull = { ...example("pull_request").pull_request, number, merged_at: null, user: { login: author } };
      pull.head.ref = branch;
      hub.pulls.push(pull);
    }
    Object.assign(pull, {
      head: { ...pull.head, sha: head },
      base: { ...pull.base, ref: "main", sha: w.git("rev-parse", "main") },
    });
    const payload = { ...example("pull_request"), number, pull_request: structuredClone(pull) };
    const noSecret = { TOTANGO_APP_TOKEN: "", GITHUB_REF: `refs/pull/${number}/merge` };
    return {
      payload,
      result,
      plan: (extra = {}, flags = "") =>
        job(`github plan${flags}`, result, "pull_request", payload, { ...noSecret, ...extra }),
    };
  }

  /** A review of the pull request's present head, unless `extra` says otherwise. */
  function review(number, login, state = "APPROVED", extra = {}) {
    const { head } = hub.pulls.find((pull) => pull.number === number);
    const user = { login, type: login.endsWith("[bot]") ? "Bot" : "User" };
    hub.reviews.push({ pull: number, user, state, commit_id: head.sha, author_association: "MEMBER", ...extra });
  }

  /** `how` is merge, squash or rebase. */
  function merge(number, { how = "merge", at = "2027-01-04T09:00:00Z", by = "merger" } = {}) {
    const [branch, before] = [`pr-${number}`, w.git("rev-parse", "main")];
    if (how === "merge") w.git("merge", "--no-ff", "-m", `Merge pull request #${number}`, branch);
    else if (how === "squash") {
      w.git("merge", "--squash", branch);
      w.commit(`Change people (#${number})`);
    } else {
      for (const commit of w.git("rev-list", "--reverse", `main..${branch}`).split("\n")) {
        w.git("cherry-pick", "--no-commit", commit);
        w.git("commit", "--reuse-message", commit, "--date=2020-01-01T00:00:00Z");
      }
    }
    w.git("push", "origin", "main");
    const landed = git(w.bare, "rev-list", "--first-parent", `${before}..main`).split("\n");
    Object.assign(
      hub.pulls.find((pull) => pull.number === number),
      { merged_at: at, merged_by: { login: by }, merge_commit_sha: landed[0], landed },
    );
    return landed[0];
  }

  return {
    job,
    propose,
    review,
    merge,
    apply: (ref = "main", extra = {}) => job("github apply", ref, "push", example("push"), extra),
  };
}
