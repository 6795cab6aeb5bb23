// The routes for pull requests and their reviews.
import express from "express";
import { git } from "../process.ts";
import { canBeAssigned, update } from "./issues.ts";
import { commitsOf, publishHead, tipOf } from "./pushes.ts";
import { listed, sendError, sendFound, sendPage } from "./replies.ts";

/** Why GitHub would not open this pull request, if it would not. */
function refusalOf(hub, head, base) {
  if (!head.sha || !base.sha) return "Validation Failed: no such branch";
  if (hub.pulls.some((pull) => pull.state === "open" && pull.head.ref === head.ref))
    return `A pull request already exists for example:${head.ref}.`;
  if (!git(hub.origin, "rev-list", "-1", `${base.sha}..${head.sha}`))
    return `No commits between ${base.ref} and ${head.ref}`;
}

export function pullRoutes(hub) {
  const present = (pull) => pull && { ...pull, user: hub.account(pull.user), merged: Boolean(pull.merged_at) };
  const side = (ref) => ({ ref, sha: tipOf(hub, ref) });

  return express
    .Router()
    .get("/pulls", (request, response) => {
      const { head, base } = request.query;
      const matches = (pull) => (!head || head === `example:${pull.head.ref}`) && (!base || base === pull.base.ref);
      sendPage(request, response, listed(hub.pulls, request.query).filter(matches).map(present));
    })
    .post("/pulls", ({ body }, response) => {
      if (hub.refusesPulls)
        return sendError(response, 403, "GitHub Actions is not permitted to create or approve pull requests.");
      const head = side(body.head.replace(/^example:/, ""));
      const base = side(body.base);
      const refusal = refusalOf(hub, head, base);
      if (refusal) return sendError(response, 422, refusal);
      const pull = hub.openPull({ ...body, head, base, by: hub.author });
      publishHead(hub, pull);
      response.status(201).json(present(pull));
    })
    .use("/pulls/:number", ({ params }, response, next) =>
      hub.pull(params.number) ? next() : sendError(response, 404, "Not Found"),
    )
    .get("/pulls/:number", ({ params }, response) => sendFound(response, present(hub.pull(params.number))))
    .patch("/pulls/:number", ({ params, body }, response) =>
      response.json(present(update(hub, hub.pull(params.number), body))),
    )
    .get("/pulls/:number/commits", (request, response) =>
      sendPage(request, response, commitsOf(hub, hub.pull(request.params.number))),
    )
    .post("/pulls/:number/requested_reviewers", ({ params, body }, response) => {
      const pull = hub.pull(params.number);
      const users = body.reviewers.map((login) => hub.user(login));
      if (users.includes(hub.account(pull.user)))
        return sendError(response, 422, "Review cannot be requested from pull request author.");
      if (!users.every(canBeAssigned))
        return sendError(response, 422, "Reviews may only be requested from collaborators.");
      pull.requested_reviewers = [...new Set([...(pull.requested_reviewers ?? []), ...users])];
      response.status(201).json(present(pull));
    })
    .get("/pulls/:number/reviews", (request, response) => {
      const reviews = hub.reviews.filter(({ pull }) => pull === Number(request.params.number));
      sendPage(request, response, reviews);
    })
    .get("/commits/:sha/pulls", ({ params: { sha } }, response) => {
      const has = (pull) => [pull.merge_commit_sha, pull.head.sha, ...(pull.landed ?? [])].includes(sha);
      response.json(hub.pulls.filter(has).map(present));
    });
}
