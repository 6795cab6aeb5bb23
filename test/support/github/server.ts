// The stand-in's HTTP server: the token, its permissions, and the routes.
import { once } from "node:events";
import express from "express";
import { onTestFinished } from "vitest";
import { holdToOpenApi } from "../openapi.ts";
import { BOT, createHub } from "./hub.ts";
import { issueRoutes } from "./issues.ts";
import { pullRoutes } from "./pulls.ts";
import { notePushes } from "./pushes.ts";
import { sendError, sendFound } from "./replies.ts";
import { repositoryRoutes } from "./repository.ts";

const REPOSITORY = "/repos/example/people";
const NOT_ALLOWED = "Resource not accessible by integration";

/** Any one of these opens a route. With none, every token may call it. */
function permissionsFor(hub, path) {
  const number = /^\/issues\/(\d+)/.exec(path)?.[1];
  const comment = hub.comments.find(({ id }) => path === `/issues/comments/${id}`);
  if (hub.pull(number ?? comment?.issue)) return ["pull-requests", "issues"];
  if (path.startsWith("/issues")) return ["issues"];
  if (path.startsWith("/assignees")) return ["issues", "pull-requests"];
  if (/^\/pulls|^\/commits\/\w+\/pulls/.test(path)) return ["pull-requests"];
  if (/^\/(activity|commits|contents|compare)/.test(path)) return ["contents"];
  return [];
}

function isPermitted(hub, method, path) {
  const needed = permissionsFor(hub, path);
  const grants = (name) => hub.permissions[name] === "write" || (hub.permissions[name] === "read" && method === "GET");
  return !hub.permissions || needed.length === 0 || needed.some(grants);
}

const gate = (hub, refusals) => (request, response, next) => {
  const { method, headers, body } = request;
  const path = request.path.replace(REPOSITORY, "");
  const call = `${method} ${path}`;
  hub.calls.push(call);
  notePushes(hub);
  const refusal = [...refusals].find(({ pattern }) => pattern.test(call));
  if (headers.authorization !== "token hub-token") sendError(response, 401, "Bad credentials");
  else if (refusal) sendError(response, refusal.status, NOT_ALLOWED);
  else if (method !== "GET" && path !== "/graphql" && hub.refusesWrites)
    sendError(response, hub.refusesWrites, NOT_ALLOWED);
  else if (!isPermitted(hub, method, path)) sendError(response, 403, NOT_ALLOWED);
  else if (body.body?.length > 65_536) sendError(response, 422, "Body is too long");
  else next();
};

function userRoutes(hub) {
  const withId = (id) => hub.users.find((user) => user.id === Number(id) && !user.isDeleted);
  return express
    .Router()
    .get("/user", (_, response) =>
      hub.author.type === "Bot" ? sendError(response, 403, NOT_ALLOWED) : response.json(hub.account(hub.author)),
    )
    .get("/user/:id", ({ params }, response) => sendFound(response, withId(params.id)))
    .get("/users/:login", ({ params }, response) => sendFound(response, withId(hub.user(params.login).id)));
}

/** The two queries that the product makes. `issue.editors` has the logins or accounts of those who edited it. */
const graphql =
  (hub) =>
  ({ body: { query, variables } }, response) => {
    if (query.includes("viewer")) return response.json({ data: { viewer: { login: hub.author.login } } });
    const issue = query.includes("userContentEdits") && hub.issue(variables.number);
    if (!issue) return response.json({ data: null, errors: [{ type: "NOT_FOUND", message: "Could not resolve it" }] });
    const nodes = (issue.editors ?? []).map(hub.account).map(({ login, id }) => ({ editor: { login, id } }));
    const userContentEdits = { nodes, pageInfo: { hasNextPage: false, endCursor: null } };
    response.json({ data: { repository: { issue: { userContentEdits } } } });
  };

/** For a caller that closes it. `check` is one of the middlewares of openapi.ts. */
export async function serveGitHub(check) {
  const refusals = new Set();
  const hub = createHub();
  Object.assign(hub, {
    /** Whose token the product has. */
    author: hub.user(BOT),
    /** The bare repository. `flow` sets it. */
    origin: undefined,
    /** A workflow's `permissions`, if the token is to have only those. */
    permissions: undefined,
    /** The status that every write gets, if set. */
    refusesWrites: 0,
    /** True if Actions may not open pull requests. */
    refusesPulls: false,
    /** Every request so far, such as "GET /pulls/1/reviews". */
    calls: [],
    /** For the routes under the repository that only one test needs, or that it takes over. */
    router: express.Router(),
    /** Refuses the calls that match, such as /^POST \/issues/, until the function that it returns is called. */
    refuse(pattern, status = 403) {
      const refusal = { pattern, status };
      refusals.add(refusal);
      return () => void refusals.delete(refusal);
    },
  });
  const server = express()
    .use(express.json({ limit: "5mb" }), check, gate(hub, refusals), userRoutes(hub))
    .post("/graphql", graphql(hub))
    .use(REPOSITORY, hub.router, repositoryRoutes(hub), issueRoutes(hub), pullRoutes(hub))
    .use((_, response) => sendError(response, 404, "Not Found"))
    .listen(0, "127.0.0.1");
  await once(server, "listening");
  const close = () => server.close().closeAllConnections();
  return Object.assign(hub, { url: `http://127.0.0.1:${server.address().port}`, close });
}

/** The test fails if a request or a reply is not what GitHub's API description allows. */
export async function startGitHub() {
  const hub = await serveGitHub(holdToOpenApi());
  onTestFinished(hub.close);
  return hub;
}
