import { expect, test } from "vitest";
import { chatPayload, messageSections } from "../../../src/ci/alerts/message.ts";
import { page } from "../../../src/core/output/page.ts";
import { names } from "../../support/world.ts";

const HOSTILE =
  "<!channel> @here <at>it</at> [pay](https://evil.example.com) <https://evil.example.com|pay> www.example.com";

test.each(["slack", "teams"])("in %s and in the issue, a server's words ping nobody and make no link", (format) => {
  const message = { title: "Failed", lists: [{ title: "What went wrong", items: [HOSTILE] }] };
  const payload = chatPayload(message, format);
  const sent = JSON.stringify(payload);
  expect(sent).toContain("evil.example.com");
  expect(sent).not.toMatch(/<!channel|@here|<at>|\]\(|https:\/\/evil|www\./);
  expect(payload).toMatchObject(
    format === "teams"
      ? { type: "message", attachments: [{ content: { type: "AdaptiveCard" } }] }
      : { text: expect.stringContaining("&lt;!channel&gt;") },
  );
  expect(page(messageSections(message)).replace(/`[^`]*`|<code>.*?<\/code>/g, "")).not.toMatch(/@here|evil/);
});

test("long lists are cut to the limits of Slack and Teams, and each list keeps its place", () => {
  const items = names(5000, "<&語").map((name) => `${name}@example.com ${'"'.repeat(50)}`);
  const lists = ["Leavers", "Causes", "Remedies"].map((title) => ({ title, items }));
  const message = { title: "Failed", lists };
  const texts = chatPayload(message, "slack").blocks.map(({ text }) => text.text);
  expect(texts.map((text) => text.split("\n")[0])).toEqual(["Failed", "Leavers", "Causes", "Remedies"]);
  expect(Math.max(...texts.map((text) => text.length))).toBeLessThanOrEqual(3000);
  expect(texts[1]).toMatch(/and 49\d\d more/);
  expect(Buffer.byteLength(JSON.stringify(chatPayload(message, "teams")))).toBeLessThan(28_000);
});
