// GitHub's routes for a repository's settings, on top of the shared stand-in. It keeps what it is sent.
import { writeFileSync } from "node:fs";
import express from "express";
import sodium from "libsodium-wrappers";
import { onTestFinished } from "vitest";
import { sendError, sendFound, sendPage } from "../../../support/github/replies.ts";
import { serveGitHub } from "../../../support/github/server.ts";
import { holdToOpenApi } from "../../../support/openapi.ts";
import { git } from "../../../support/process.ts";

const ENVIRONMENTS = ["totango", "totango-import", "totango-eu", "totango-import-eu"];
const UPGRADE = "Upgrade to GitHub Pro or make this repository public to enable this feature.";

/** Secrets are kept sealed, as they arrive. */
function secretStore() {
  const { publicKey, privateKey } = sodium.crypto_box_keypair();
  const sealed = {};
  const key = { key_id: sodium.to_hex(publicKey).slice(0, 8), key: Buffer.from(publicKey).toString("base64") };
  const open = (name) =>
    sodium.crypto_box_seal_open(Buffer.from(sealed[name], "base64"), publicKey, privateKey, "text");
  const routes = express
    .Router()
    .get("/", (_, response) => response.json({ secrets: Object.keys(sealed).map((name) => ({ name })) }))
    .get("/public-key", (_, response) => response.json(key))
    .put("/:name", ({ params, body }, response) => {
      if (body.key_id !== key.key_id) return sendError(response, 422, "Bad key_id");
      sealed[params.name] = body.encrypted_value;
      response.status(201).json({});
    })
    .delete("/:name", ({ params }, response) => {
      delete sealed[params.name];
      response.sendStatus(204);
    });
  return { sealed, open, routes };
}

/** `details` is missing until the environment is made. */
const newEnvironment = () => ({ details: undefined, branches: [], secrets: secretStore() });

function environmentRoutes(settings, environment) {
  return express
    .Router()
    .get("/", (_, response) => sendFound(response, environment.details))
    .put("/", ({ body }, response) => {
      // GitHub makes the environment even so, with no protection.
      environment.details = { deployment_branch_policy: null };
      if (settings.refusesLimits) return sendError(response, 422, "Failed to create the environment protection rule.");
      const { deployment_branch_policy, wait_timer } = body;
      const protection_rules = wait_timer ? [{ type: "wait_timer", wait_timer }] : [];
      response.json(Object.assign(environment.details, { deployment_branch_policy, protection_rules }));
    })
    .use((_, response, next) => (environment.details ? next() : sendError(response, 404, "Not Found")))
    .get("/deployment-branch-policies", (_, response) => response.json({ branch_policies: environment.branches }))
    .post("/deployment-branch-policies", ({ body }, response) => {
      environment.branches.push(body);
      response.json(body);
    })
    .use("/secrets", environment.secrets.routes);
}

function keyRoutes(settings) {
  let lastId = 0;
  return express
    .Router()
    .get("/", (request, response) => sendPage(request, response, settings.deployKeys))
    .post("/", ({ body }, response) => {
      if (settings.organisationForbidsKeys)
        return sendError(response, 422, "Validation Failed: Deploy keys are disabled for this repository");
      settings.deployKeys.push({ id: ++lastId, ...body });
      response.status(201).json(settings.deployKeys.at(-1));
    })
    .delete("/:id", ({ params }, response) => {
      settings.deployKeys = settings.deployKeys.filter(({ id }) => id !== Number(params.id));
      response.sendStatus(204);
    });
}

/** Makes origin refuse what the ruleset refuses. PUSHER says who pushes, as a bypass list would name them. */
function enforce({ rules, conditions, bypass_actors }, bare) {
  if (!rules.some(({ type }) => type === "update")) return;
  const allowed = bypass_actors.map(({ actor_type, actor_id }) => `${actor_type}${actor_id ?? ""}`).join("|");
  const refusal = `grep -q ' ${conditions.ref_name.include[0]}$' || exit 0; echo GH013: Cannot update this protected ref; exit 1`;
  const script = `#!/bin/sh\ncase $PUSHER in ${allowed}) exit 0;; esac\n${refusal}\n`;
  writeFileSync(`${bare}/hooks/pre-receive`, script, { mode: 0o755 });
}

function workflowsOnMain({ origin }) {
  const files =
    git(origin, "for-each-ref", "refs/heads/main") && git(origin, "ls-tree", "--name-only", "main:.github/workflows");
  return files.split("\n").map((name) => ({ path: `.github/workflows/${name}`, state: "active" }));
}

function rulesetRoutes(settings, hub) {
  const targets = (branch) => [`refs/heads/${branch}`, branch === hub.repository.default_branch && "~DEFAULT_BRANCH"];
  const summary = ({ conditions, rules, bypass_actors, ...rest }) => rest;
  const isInForce = (branch) => (ruleset) =>
    ruleset.enforcement === "active" &&
    ruleset.conditions.ref_name.include.some((ref) => targets(branch).includes(ref));
  return express
    .Router()
    .use(["/rulesets", "/rules"], (_, response, next) =>
      settings.isFreePlan ? sendError(response, 403, UPGRADE) : next(),
    )
    .get("/rulesets", (request, response) => sendPage(request, response, settings.rulesets.map(summary)))
    .get("/rulesets/:id", ({ params }, response) => sendFound(response, settings.rulesets[params.id - 1]))
    .post("/rulesets", ({ body }, response) => {
      settings.rulesets.push({ id: settings.rulesets.length + 1, ...body });
      enforce(body, hub.origin);
      response.status(201).json(settings.rulesets.at(-1));
    })
    .get("/rules/branches/:branch", ({ params }, response) =>
      response.json(
        settings.rulesets
          .filter(isInForce(params.branch))
          .flatMap(({ id, rules }) => rules.map((rule) => ({ ...rule, ruleset_id: id }))),
      ),
    );
}

function actionsRoutes(settings, hub) {
  return express
    .Router()
    .get("/permissions", (_, response) => response.json(settings.actions))
    .get("/permissions/selected-actions", (_, response) => response.json(settings.selectedActions))
    .get("/permissions/workflow", (_, response) => response.json(settings.workflowPermissions))
    .put("/permissions/workflow", ({ body }, response) => {
      if (settings.organisationForbidsPulls) return sendError(response, 409, "Conflict");
      Object.assign(settings.workflowPermissions, body);
      response.sendStatus(204);
    })
    .get("/workflows", (_, response) => response.json({ workflows: settings.workflows ?? workflowsOnMain(hub) }))
    .use("/secrets", settings.repositorySecrets.routes);
}

/** A private repository with nothing set, and the token of its admin `it-lead`, who has one colleague. */
export async function startGitHubWithSettings() {
  await sodium.ready;
  const settings = {
    isFreePlan: false,
    organisationForbidsPulls: false,
    refusesLimits: false,
    organisationForbidsKeys: false,
    actions: { enabled: true, allowed_actions: "all" },
    selectedActions: {},
    /** Those of a classic token. */
    scopes: undefined,
    environments: Object.fromEntries(ENVIRONMENTS.map((name) => [name, newEnvironment()])),
    deployKeys: [],
    rulesets: [],
    /** By default, those on origin's main. */
    workflows: undefined,
    workflowPermissions: { default_workflow_permissions: "read", can_approve_pull_request_reviews: false },
    repositorySecrets: secretStore(),
    /** Sees each call, such as "GET /user", before it is carried out. */
    onCall: (_call, _response) => {},
  };
  const observe = ({ method, path }, response, next) => {
    if (settings.scopes !== undefined) response.set("x-oauth-scopes", settings.scopes);
    settings.onCall(`${method} ${path.replace("/repos/example/people", "")}`, response);
    next();
  };
  const hub = await serveGitHub([observe, holdToOpenApi()]);
  onTestFinished(hub.close);
  hub.author = hub.user("it-lead", { permission: "admin" });
  hub.user("colleague");
  Object.assign(hub.repository, {
    private: true,
    visibility: "private",
    has_issues: true,
    permissions: { admin: true },
  });
  const collaborator = (user) => ({ ...user, permissions: { push: /admin|write/.test(user.permission) } });
  hub.router
    .get("/collaborators", (request, response) => sendPage(request, response, hub.users.map(collaborator)))
    .use("/keys", keyRoutes(settings))
    .use("/actions", actionsRoutes(settings, hub))
    .use(rulesetRoutes(settings, hub));
  for (const [name, environment] of Object.entries(settings.environments))
    hub.router.use(`/environments/${name}`, environmentRoutes(settings, environment));
  return { hub, settings };
}
