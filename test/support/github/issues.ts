// The routes for issues, and for the comments and events that pull requests share with them.
import express from "express";
import { commitsOf } from "./pushes.ts";
import { listed, sendError, sendFound, sendPage } from "./replies.ts";

export const canBeAssigned = (user) => user.permission !== "none";

/** GitHub drops an assignee who has no access, and says nothing. */
function assign(hub, issue, logins) {
  const users = logins.map((login) => hub.user(login)).filter(canBeAssigned);
  const added = users.filter((user) => !issue.assignees?.includes(user));
  for (const assignee of added) hub.record(issue.number, "assigned", hub.author, { assignee });
  issue.assignees = [...(issue.assignees ?? []), ...added];
}

/** Changes an issue or a pull request. */
export function update(hub, record, { assignees, ...changes }) {
  const updated_at = hub.now();
  if (changes.state && changes.state !== record.state) {
    const isClosed = changes.state === "closed";
    hub.record(record.number, isClosed ? "closed" : "reopened", hub.author);
    Object.assign(record, { closed_at: isClosed ? updated_at : null, closed_by: isClosed ? hub.author : null });
  }
  if (assignees) {
    record.assignees = record.assignees?.filter(({ login }) => assignees.includes(login));
    assign(hub, record, assignees);
  }
  return Object.assign(record, changes, { updated_at });
}

/** An ordinary push leaves no event: only its commits, with whatever dates their author gave them. */
function timelineOf(hub, number) {
  const pull = hub.pull(number);
  const commits = pull && hub.origin ? commitsOf(hub, pull) : [];
  const entries = [
    ...commits.map(({ commit, ...rest }) => ({ event: "committed", ...rest, ...commit })),
    ...hub.events.filter(({ issue }) => issue === number),
    ...hub.commentsOn(number).map((comment) => ({ event: "commented", actor: comment.user, ...comment })),
    ...hub.reviews
      .filter((review) => review.pull === number)
      .map((review) => ({ ...review, event: "reviewed", state: review.state.toLowerCase() })),
  ];
  const timeOf = (entry) => Date.parse(entry.created_at ?? entry.submitted_at ?? entry.committer.date);
  return entries.sort((one, other) => timeOf(one) - timeOf(other));
}

export function issueRoutes(hub) {
  const find = (number) => hub.issue(number) ?? hub.pull(number);
  const present = (record) =>
    record && {
      ...record,
      user: hub.account(record.user),
      assignee: record.assignees?.[0],
      comments: hub.commentsOn(record.number).length,
      pull_request: record.head && { merged_at: record.merged_at },
    };
  const changing = (status, change) => (request, response) => {
    const record = find(request.params.number);
    if (!record) return sendError(response, 404, "Not Found");
    change(record, request.body);
    response.status(status).json(present(record));
  };

  return express
    .Router()
    .get("/issues", (request, response) => {
      const { creator } = request.query;
      const records = listed([...hub.pulls, ...hub.issues], request.query).map(present);
      sendPage(request, response, creator ? records.filter(({ user }) => user.login === creator) : records);
    })
    .post("/issues", ({ body: { assignees = [], ...fields } }, response) => {
      const issue = hub.openIssue({ ...fields, by: hub.author });
      assign(hub, issue, assignees);
      response.status(201).json(present(issue));
    })
    .patch("/issues/comments/:id", ({ params, body }, response) => {
      const comment = hub.comments.find(({ id }) => id === Number(params.id));
      sendFound(response, comment && Object.assign(comment, body, { updated_at: hub.now() }));
    })
    .get("/issues/:number", ({ params }, response) => sendFound(response, present(find(params.number))))
    .patch(
      "/issues/:number",
      changing(200, (record, body) => update(hub, record, body)),
    )
    .post(
      "/issues/:number/assignees",
      changing(201, (record, body) => assign(hub, record, body.assignees)),
    )
    .get("/issues/:number/comments", (request, response) => {
      const { since = "" } = request.query;
      const comments = hub.commentsOn(Number(request.params.number)).filter(({ updated_at }) => updated_at >= since);
      sendPage(request, response, comments);
    })
    .post("/issues/:number/comments", ({ params, body }, response) =>
      response.status(201).json(hub.comment(Number(params.number), body.body, hub.author)),
    )
    .get("/issues/:number/events", (request, response) => {
      const events = hub.events.filter(({ issue }) => issue === Number(request.params.number));
      sendPage(request, response, events);
    })
    .get("/issues/:number/timeline", (request, response) =>
      sendPage(request, response, timelineOf(hub, Number(request.params.number))),
    );
}
