import { expect, test } from "vitest";
import { postToChat, sendHeartbeat } from "../../../src/ci/alerts/webhook.ts";
import { startServices } from "./services.ts";

const MESSAGE = { title: "Totango apply failed", lists: [] };

test.each([
  ["/hook/powerautomate/automations/direct/workflows/1a/triggers/manual/paths/invoke?sig=x", "slack", "attachments"],
  ["/hook/webhookb2/1a@2b/IncomingWebhook/3c", "slack", "attachments"],
  ["/hook/services/T01/B02/x", "teams", "blocks"],
  ["/hook/relay", "teams", "attachments"],
  ["/hook/relay", "slack", "blocks"],
])("the URL %s with alerts.format %s gets %s", async (path, format, key) => {
  const { env, chat } = await startServices();
  await postToChat(MESSAGE, [], format, { TOTANGO_ALERT_WEBHOOK: new URL(path, env.TOTANGO_ALERT_WEBHOOK).href });
  expect(chat[0]).toHaveProperty(key);
});

test.each([
  ["ok", true],
  ["1", true],
  ["", true],
  [{ ok: true, error: null, errors: [] }, true],
  [{ name: "spaces/1/messages/2", text: MESSAGE.title }, true],
  ["Webhook message delivery failed with error: s3cret", false],
  ["Microsoft Teams endpoint returned HTTP error 429", false],
  ["OK (not found)", false],
  ["OK (rate limited)", false],
  ["invalid_payload", false],
  [{ ok: false, msg: "s3cret" }, false],
  [{ success: false }, false],
  [{ status: "error" }, false],
  [{ error: { code: "s3cret" } }, false],
  ["<!DOCTYPE html><title>Sign in</title>", false],
])("a 200 with the body %j counts as sent: %s", async (body, isSent) => {
  const services = await startServices();
  services.answer = (_, response) => response.send(body);
  for (const send of [
    () => postToChat(MESSAGE, [], "slack", services.env),
    () => sendHeartbeat("success", services.env),
  ]) {
    const result = await send().catch(({ message }) => message);
    expect(result).toEqual(isSent || expect.stringMatching(/^the URL in TOTANGO_\w+ answered 200, but(?!.*s3cret)/));
  }
});

test("a login in the URL is sent as basic authentication", async () => {
  const services = await startServices();
  const logins = [];
  services.answer = ({ headers }, response) => logins.push(atob(headers.authorization.slice(6))) && response.end();
  const withLogin = services.env.TOTANGO_HEARTBEAT_URL.replace("//", "//it:p%40ss%@");
  await sendHeartbeat("failure", { TOTANGO_HEARTBEAT_URL: withLogin });
  expect(logins).toEqual(["it:p@ss%"]);
});
