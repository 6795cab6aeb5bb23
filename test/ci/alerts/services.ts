// A company with alerts set up, and a loopback server in place of the chat and the heartbeat service.
import { once } from "node:events";
import express from "express";
import { onTestFinished } from "vitest";
import { company } from "../company.ts";

export const ALERTS = { state: { branch: "totango-state" }, alerts: { assignees: ["it-lead"] } };
export const LEAVERS_FIRST = /^#### ⛔ Leavers who may still have access\n\n- `ana@example.com`/;
export const DEAD_TOKEN = { TOTANGO_APP_TOKEN: "an-expired-token" };

export async function startServices() {
  const services = {
    /** The bodies that were posted to the webhook. */
    chat: [],
    /** The paths that the heartbeat service was called on. */
    beats: [],
    /** Set this to answer in another way. */
    answer: (_request, response) => response.send("ok"),
  };
  const server = express()
    .use(express.json())
    .use((request, response) => {
      if (request.path.startsWith("/hook")) services.chat.push(request.body);
      else services.beats.push(request.url);
      services.answer(request, response);
    })
    .listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => server.close().closeAllConnections());
  const url = `http://127.0.0.1:${server.address().port}`;
  const env = { TOTANGO_ALERT_WEBHOOK: `${url}/hook/s3cret`, TOTANGO_HEARTBEAT_URL: `${url}/ping/s3cret` };
  return Object.assign(services, { env });
}

export async function companyWithAlerts({ config = {}, ...options } = {}) {
  const services = await startServices();
  const made = await company({ ...options, config: { ...ALERTS, ...config } });
  return {
    ...made,
    services,
    /** A job through the built action. It waits a second between writes to GitHub, so other steps use `run`. */
    runAction: (command, env = {}, options = {}) =>
      made.action({ command }, { ...options, env: { ...services.env, ...env } }),
    run: (command, env = {}, { event = "push", payload = {} } = {}) =>
      made.job(`github ${command}`, "main", event, payload, { ...services.env, ...env }),
    runOn: (day, command, env = {}) =>
      made.job(`github ${command} --today ${day}`, "main", "schedule", {}, { ...services.env, ...env }),
  };
}

/** What a reader sees of an issue or a comment. */
export const visible = ({ body }) => body.replace(/<!--.*?-->/g, "").trim();
export const assigneesOf = (issue) => issue.assignees.map(({ login }) => login);
