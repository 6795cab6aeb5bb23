// GitHub's routes for a repository's settings, on top of the shared stand-in. It keeps what it is sent.
import express from "express";
import sodium from "libsodium-wrappers";
import { onTestFinished } from "vitest";
import { sendError, sendFound, sendPage } from "../../../support/github/replies.ts";
import { serveGitHub } from "../../../support/github/server.ts";
import { holdToOpenApi } from "../../../support/openapi.ts";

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
    });
  return { sealed, open, routes };
}

function environmentRoutes(settings) {
  return express
    .Router()
    .get("/", (_, response) => sendFound(response, settings.environment))
    .put("/", ({ body }, response) => {
      // GitHub makes the environment even so, with no protection.
      settings.environment = { name: "totango", deployment_branch_policy: null };
      if (settings.isFreePlan) return sendError(response, 422, "Failed to create the environment protection rule.");
      const { deployment_branch_policy, wait_timer } = body;
      const protection_rules = wait_timer ? [{ type: "wait_timer", wait_timer }] : [];
      response.json(Object.assign(settings.environment, { deployment_branch_policy, protection_rules }));
    })
    .use((_, response, next) => (settings.environment ? next() : sendError(response, 404, "Not Found")))
    .get("/deployment-branch-policies", (_, response) => response.json({ branch_policies: settings.branchPolicies }))
    .post("/deployment-branch-policies", ({ body }, response) => {
      settings.branchPolicies.push(body);
      response.json(body);
    })
    .use("/secrets", settings.environmentSecrets.routes);
}

function rulesetRoutes(settings, hub) {
  const targets = (branch) => [`refs/heads/${branch}`, branch === hub.repository.default_branch && "~DEFAULT_BRANCH"];
  const summary = ({ conditions, rules, ...rest }) => rest;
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
      response.status(201).json(settings.rulesets.at(-1));
    })
    .get("/rules/branches/:branch", ({ params }, response) =>
      response.json(settings.rulesets.filter(isInForce(params.branch)).flatMap(({ rules }) => rules)),
    );
}

function actionsRoutes(settings) {
  return express
    .Router()
    .get("/permissions", (_, response) => response.json({ enabled: settings.actionsEnabled }))
    .get("/permissions/workflow", (_, response) => response.json(settings.workflowPermissions))
    .put("/permissions/workflow", ({ body }, response) => {
      if (settings.organisationForbidsPulls) return sendError(response, 409, "Conflict");
      Object.assign(settings.workflowPermissions, body);
      response.sendStatus(204);
    })
    .get("/workflows", (_, response) => response.json({ workflows: settings.workflows }))
    .use("/secrets", settings.repositorySecrets.routes);
}

/** A private repository with nothing set, and the token of its admin `it-lead`, who has one colleague. */
export async function startGitHubWithSettings() {
  await sodium.ready;
  const settings = {
    isFreePlan: false,
    organisationForbidsPulls: false,
    actionsEnabled: true,
    /** Those of a classic token. */
    scopes: undefined,
    environment: undefined,
    branchPolicies: [],
    rulesets: [],
    workflows: [],
    workflowPermissions: { default_workflow_permissions: "read", can_approve_pull_request_reviews: false },
    environmentSecrets: secretStore(),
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
    .use("/environments/totango", environmentRoutes(settings))
    .use("/actions", actionsRoutes(settings))
    .use(rulesetRoutes(settings, hub));
  return { hub, settings };
}
