import { literal } from "./markdown.ts";
import { fixed, type Section } from "./page.ts";

/** What a page was made from. */
export interface Footer {
  config: string;
  commit?: string;
}

export function footerSection({ config, commit }: Footer, ...facts: string[]): Section {
  const parts = [...(commit ? [`commit ${literal(commit.slice(0, 7))}`] : []), ...facts, `config ${literal(config)}`];
  return fixed(`<sub>totango-gitops · ${parts.join(" · ")}</sub>`);
}
