// The routes for the repository itself: who may do what in it, and what was pushed.
import express from "express";
import { canBeAssigned } from "./issues.ts";
import { sendError, sendFound, sendPage } from "./replies.ts";

/** `permission` has only the four oldest roles. The newer ones are in `role_name`. */
const BASE_ROLES = { maintain: "write", triage: "read" };

function permissionOf(hub, user) {
  const role = user.permission === "none" && !hub.repository.private ? "read" : user.permission;
  const permission = BASE_ROLES[role] ?? role;
  const permissions = { pull: permission !== "none", push: /write|admin/.test(permission), admin: role === "admin" };
  return { permission, role_name: role, user: { ...user, role_name: role, permissions } };
}

export function repositoryRoutes(hub) {
  const yesOrNo = (response, isSo) => (isSo ? response.sendStatus(204) : sendError(response, 404, "Not Found"));

  return express
    .Router()
    .get("/", (_, response) => response.json(hub.repository))
    .get("/assignees/:login", ({ params }, response) => yesOrNo(response, canBeAssigned(hub.user(params.login))))
    .get("/collaborators/:login", ({ params }, response) =>
      yesOrNo(response, hub.user(params.login).permission !== "none"),
    )
    .get("/collaborators/:login/permission", ({ params }, response) => {
      const user = hub.user(params.login);
      sendFound(response, !user.isDeleted && permissionOf(hub, user));
    })
    .get("/activity", (request, response) => {
      const { ref, activity_type, direction = "desc" } = request.query;
      const entries = hub.activity
        .filter((entry) => !ref || [ref, `refs/heads/${ref}`].includes(entry.ref))
        .filter((entry) => !activity_type || entry.activity_type === activity_type);
      sendPage(request, response, direction === "desc" ? entries.reverse() : entries);
    });
}
