// A standard SCIM server whose parsing, patching, filtering and paging are SCIMMY's, with Totango's extension declared.
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import express from "express";
import SCIMMY from "scimmy";
import SCIMMYRouters from "scimmy-routers";
import { onTestFinished } from "vitest";
import { EXT } from "./world.ts";

const { Attribute, SchemaDefinition, Error: ScimError } = SCIMMY.Types;
const users = new Map();

const extension = new SchemaDefinition("TotangoUser", EXT, "Totango's user", [
  new Attribute("boolean", "isAdmin"),
  new Attribute("string", "license", { multiValued: true }),
  new Attribute("string", "managerEmail"),
  new Attribute("string", "managerExternalId"),
  new Attribute("complex", "teams", { multiValued: true }, [new Attribute("string", "name")]),
]);
SCIMMY.Schemas.User.definition.extend(extension, false);

function existing(id) {
  if (users.has(id)) return users.get(id);
  throw new ScimError(404, null, `Resource ${id} not found`);
}

SCIMMY.Resources.declare(SCIMMY.Resources.User)
  .ingress((resource, data) => {
    if (resource.id) existing(resource.id);
    else if ([...users.values()].some(({ userName }) => userName === data.userName))
      throw new ScimError(409, "uniqueness", "The user exists");
    const user = { ...JSON.parse(JSON.stringify(data)), id: resource.id ?? randomUUID() };
    users.set(user.id, user);
    return user;
  })
  .egress((resource) => {
    if (resource.id) return existing(resource.id);
    return resource.filter ? resource.filter.match([...users.values()]) : [...users.values()];
  });

export async function startScimmy() {
  users.clear();
  const handler = (request) => {
    if (request.header("authorization") !== "Bearer scimmy-token") throw new Error("Wrong token");
    return "admin";
  };
  const server = express()
    .use("/scim", new SCIMMYRouters({ type: "bearer", handler }))
    .listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => server.close().closeAllConnections());
  const live = (name) => [...users.values()].find(({ userName }) => userName === `${name}@example.com`);
  return { url: `http://127.0.0.1:${server.address().port}/scim`, users, live };
}
