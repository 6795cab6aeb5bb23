// One HTML file that holds its own style and script, so that it needs no network and can be mailed.

import { Html, html } from "../../../core/output/document/html.ts";
import { readAsset } from "../../../lib/bundle.ts";
import { digest } from "../../../lib/text.ts";

interface HtmlDocument {
  /** Also the footer of each printed page. It must be our own text, since CSS is not escaped. */
  title: string;
  /** These and the script are paths in this feature's folder. */
  styleSheets: string[];
  script?: string;
  body: Html;
}

const readOwnAsset = (path: string) => readAsset(`src/features/review/${path}`);

/** Only the page's own style and script may run, and nothing may be fetched: a second guard behind the escaping. */
function securityPolicy(style: string, script: string): string {
  const only = (text: string) => `'sha256-${Buffer.from(digest(text), "hex").toString("base64")}'`;
  return `default-src 'none'; style-src ${only(style)}; script-src ${only(script)}; base-uri 'none'; form-action 'none'`;
}

export function htmlDocument({ title, styleSheets, script, body }: HtmlDocument): string {
  const style = `${["html/base.css", ...styleSheets].map(readOwnAsset).join("")}:root { --footer: "${title}"; }`;
  const code = script ? readOwnAsset(script) : "";
  return html`<!doctype html>
<html lang="en-GB">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${securityPolicy(style, code)}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<style>${new Html(style)}</style>
</head>
<body>
${body}
${code && html`<script>${new Html(code)}</script>`}
</body>
</html>
`.markup;
}
